// A record's picks as a table.
import { element, fill } from "../../shell/dom.js";
import { fixed } from "../../shell/format.js";

const HEADINGS = ["Channel", "Time (ms)", "± (ms)", "S/N (dB)", ""];

function cells(pick) {
  const milliseconds = (seconds) => fixed(1e3 * (seconds ?? NaN), 2);
  const remark = pick.manual ? (pick.time_s === null ? "◆ deleted" : "◆ manual") : pick.flags?.replaceAll(";", ", ");
  return [pick.channel, milliseconds(pick.time_s), milliseconds(pick.error_s), fixed(pick.snr_db, 0), remark];
}

export function pickTable(onChoose) {
  const body = element("tbody");
  const head = element("thead", {}, element("tr", {}, HEADINGS.map((text) => element("th", {}, text))));

  function show(rows, channel) {
    const line = (row) =>
      element(
        "tr",
        { "aria-selected": String(row.pick.channel === channel), onclick: () => onChoose(row) },
        cells(row.pick).map((text) => element("td", {}, text)),
      );
    fill(body, rows.map(line));
  }

  return { node: element("div.scroll", {}, element("table", {}, head, body)), show };
}
