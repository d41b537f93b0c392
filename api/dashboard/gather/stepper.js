// Choosing the record on screen, and knowing when it has to be read again.
import { button, element } from "../shell/dom.js";
import { select, shownRecord, state } from "../shell/feed.js";
import { clamp } from "../plots/numbers.js";

export const NO_RECORD = "Waiting for the first sweep";

export const concernsShown = (kind, record) =>
  kind === "reload" || kind === "select" || (["record", "result"].includes(kind) && record === shownRecord());

export function stepper() {
  const go = (record) => state.status?.records && select(clamp(Math.round(record), 1, state.status.records));
  const onchange = () => {
    if (number.value) go(Number(number.value));
    number.blur();
  };
  const number = element("input", { type: "number", min: 1, "aria-label": "Record", onchange });
  const latest = button("Latest", "l", () => select(null));
  const [back, on] = [[-1, "‹", "←", "Previous record"], [1, "›", "→", "Next record"]].map(([step, sign, key, name]) =>
    button(sign, key, () => go(shownRecord() + step), name),
  );
  return {
    node: element("span.group", {}, back, number, on, latest),
    update() {
      if (document.activeElement !== number) number.value = shownRecord() ?? "";
      latest.ariaPressed = state.selected === null;
    },
  };
}
