// A key presses the control on screen that names it, so that keys and buttons cannot drift apart.
import { ask } from "./dialog.js";
import { element } from "./dom.js";

const ALIASES = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Backspace: "Delete", "=": "+" };

const controls = () => [...document.querySelectorAll("[data-key]")].filter((node) => node.offsetParent);

export function listenToKeys() {
  addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("input") || (event.target.matches("select") && event.key.startsWith("Arrow"));
    if (isTyping || document.querySelector("dialog[open]") || event.altKey) return;
    const key = ALIASES[event.key] ?? (event.key.length === 1 ? event.key.toLowerCase() : event.key);
    if ((event.ctrlKey || event.metaKey) && key !== "z") return;
    const control = controls().find((node) => node.dataset.key === key);
    if (!control) return;
    event.preventDefault();
    control.click();
  });
}

export function showKeys() {
  const rows = controls().map((node) =>
    element("li", {}, element("kbd", {}, node.dataset.key), node.ariaLabel ?? node.textContent),
  );
  const zooming = element("p", {}, "In a plot, drag to zoom in, and double-click to see it all again.");
  return ask({ title: "Keys", text: [element("ul.keys", {}, rows), zooming], confirm: "Close" });
}
