// Picks: correcting first breaks by hand.
import { loadRecord } from "../../gather/loading.js";
import { GatherPanel } from "../../gather/panel.js";
import { onsetNear } from "../../gather/signal.js";
import { NO_RECORD, concernsShown, stepper } from "../../gather/stepper.js";
import { clamp } from "../../plots/numbers.js";
import { coalesced } from "../../shell/api.js";
import { button, card, element, fill, isOn, toggle } from "../../shell/dom.js";
import { select, shownRecord, state } from "../../shell/feed.js";
import { PickEdits } from "./edits.js";
import { pickTable } from "./table.js";

const GRAB_PIXELS = 16;

function create(section) {
  const [panel, steps] = [new GatherPanel(), stepper()];
  let isDragging = false;
  const rows = () => panel.gather?.rows ?? [];
  const chosen = () => rows().find(({ pick }) => pick.channel === panel.marked?.channel);
  const table = pickTable(choose);
  const edits = new PickEdits(() => load());

  function refresh() {
    panel.render();
    table.show(rows(), panel.marked?.channel);
    undo.disabled = !edits.canUndo;
  }

  // Choosing a trace holds its record on screen: a new sweep must not take it from under the hand.
  function choose({ pick: { record, channel } }) {
    panel.marked = { record, channel };
    if (state.selected !== record) select(record);
    refresh();
  }

  function snapped({ samples, start }, time) {
    const { step, period } = panel.gather;
    return start + step * onsetNear(samples, (time - start) / step, Math.max(8, period / step));
  }

  function setTime(row, time) {
    const time_s = time === null ? null : time / 1e3;
    edits.set(row.pick, time_s);
    row.pick = { ...row.pick, time_s, manual: true };
    choose(row);
  }

  const placed = (row, time) => (isOn(snapping) ? snapped(row, time) : time);

  panel.plot.onGrab = (start) => {
    const row = panel.rowAt(start);
    if (row?.pick.time_s == null || Math.abs(1e3 * row.pick.time_s - start.x) > GRAB_PIXELS * start.xPerPixel) return null;
    const before = row.pick;
    const timeAt = ({ x }) => 1e3 * before.time_s + x - start.x;
    const cancel = () => {
      [isDragging, row.pick] = [false, before];
      refresh();
    };
    isDragging = true;
    choose(row);
    return {
      cancel,
      move(place) {
        row.pick = { ...before, time_s: timeAt(place) / 1e3, manual: true };
        panel.render();
      },
      drop(place) {
        cancel();
        if (Math.abs(place.left - start.left) > 1) setTime(row, placed(row, timeAt(place)));
        else load();
      },
    };
  };
  panel.plot.onTap = (place) => {
    const row = panel.rowAt(place);
    if (row && row === chosen() && row.pick.time_s === null) setTime(row, placed(row, place.x));
    else if (row) choose(row);
  };

  const onPick = (change) => () => chosen()?.pick.time_s != null && setTime(chosen(), change(1e3 * chosen().pick.time_s));
  const walk = (step) => () => rows().length && choose(rows()[clamp(rows().indexOf(chosen()) + step, 0, rows().length - 1)]);
  const snapping = toggle("Snap on drop", "o", false, () => {});
  const undo = button("Undo", "z", async () => select((await edits.undo()) ?? state.selected));
  const tools = [
    button("Trace ↑", "↑", walk(-1), "Trace above"),
    button("Trace ↓", "↓", walk(1), "Trace below"),
    button("Earlier", ",", onPick((time) => time - panel.gather.step)),
    button("Later", ".", onPick((time) => time + panel.gather.step)),
    button("Snap", "s", onPick((time) => snapped(chosen(), time)), "Snap to the onset"),
    button("Delete", "Delete", onPick(() => null)),
    button("Automatic", "u", () => chosen()?.pick.manual && edits.reset(chosen().pick)),
    undo,
  ];
  const hint = element("p.quiet", {}, "Drag a pick to move it. On a trace with none, tap once to choose it and again to place one.");

  const load = coalesced(
    async () => {
      const editsBefore = edits.isSaving ? NaN : edits.count;
      const { detail, gather, why } = shownRecord() ? await loadRecord(shownRecord()) : { why: NO_RECORD };
      if (isDragging || edits.count !== editsBefore) return; // what was read is already out of date
      const window = gather && detail.record === rows()[0]?.pick.record && panel.window;
      panel.show(gather, why);
      if (window) panel.window = window;
      if (gather) panel.marked = { record: detail.record, channel: (chosen() ?? gather.rows[0]).pick.channel };
      refresh();
    },
    (error) => error.status && panel.show(null, error.message),
  );

  fill(
    section,
    card("gather", null, [steps.node, ...panel.tools], panel.plot.node),
    card("editor", "First breaks", snapping, element("div.buttons", {}, tools), hint, table.node),
  );
  return (kind, record) => {
    steps.update();
    if (concernsShown(kind, record)) load();
  };
}

export default { id: "picks", title: "Picks", create };
