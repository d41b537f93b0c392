// What to reshoot, the alerts and the log.
import { coalesced, get, request } from "../../shell/api.js";
import { button, card, element, fillList, toast } from "../../shell/dom.js";
import { shownRecord, state } from "../../shell/feed.js";
import { dated, depths } from "../../shell/format.js";
import { addNote } from "../live/actions.js";

const PAGE = 100;
const MOST = 10_000;
const WHY = { verdict: "✕ Reshoot", rejected: "⊘ Rejected", skipped: "○ Skipped" };

function listCard(route, key, title, whenEmpty, render, tool) {
  const [list, count] = [element("ul.entries", {}, "Loading…"), element("span.quiet")];
  let limit = PAGE;
  const more = button("Show more", null, () => ((limit = Math.min(MOST, 4 * limit)), load()));
  more.hidden = true;
  const load = coalesced(
    async () => {
      const { [key]: items, total } = await get(`${route}?limit=${limit}`);
      fillList(list, items, render, whenEmpty);
      count.textContent = total || "";
      more.hidden = items.length >= Math.min(total, MOST);
    },
    (error) => (count.textContent = error.message),
    4,
  );
  return { node: card(route, title, [count, tool], element("div.scroll", {}, list, more)), load };
}

export function listCards(onOpen) {
  const opener = ({ record }) => record && button(`Record ${record}`, null, () => onOpen(record));
  const entry = (heading, text) => element("div", {}, element("small", {}, heading), element("p", {}, text));

  function shootNext(item) {
    const { record, source_depth_m, chain_depth_m } = item;
    const send = () => (record ? request("POST", `records/${record}/reshoot`) : request("PUT", "job/depths", { source_depth_m, chain_depth_m }));
    const isPlaced = source_depth_m !== null && chain_depth_m !== null;
    return state.status.recorder && isPlaced && button("Shoot next", null, () => send().then(() => toast(`Next sweep: ${depths(item)}`)));
  }

  return {
    reshoots: listCard("reshoots", "reshoots", "To reshoot", "Nothing has to be shot again", (item) => [
      entry(`${WHY[item.why]} ${depths(item)}`, item.text),
      opener(item),
      shootNext(item),
    ]),
    alerts: listCard("alerts", "alerts", "Alerts", "There has been no alert", (alert) => [
      entry([alert.cleared_at ? "✓ Cleared" : element("b.warning", {}, "▲ Open"), ` · raised ${dated(alert.raised_at)} UTC`], alert.text),
      opener(alert),
    ]),
    log: listCard(
      "log",
      "entries",
      "Log",
      "The log is empty",
      (line) => [entry(`${dated(line.at)} UTC · ${line.kind}`, line.text), opener(line)],
      button("Note", "n", () => addNote(shownRecord())),
    ),
  };
}
