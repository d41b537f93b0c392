// Building the page. Strings become text nodes, so nothing from a survey is ever read as markup.

export function element(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  node.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node[key] = value;
    else if (value !== false && value != null) node.setAttribute(key, value === true ? "" : value);
  }
  return fill(node, ...children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat().filter((child) => child || child === 0));
  return node;
}

let toastTimer;

export function toast(text) {
  const node = document.getElementById("toast");
  node.textContent = text;
  node.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (node.hidden = true), 6000);
}

/** A button that `key` also presses. If its action fails, the reason is shown. */
export function button(label, key, action, name) {
  const onclick = async () => {
    try {
      await action();
    } catch (error) {
      toast(error.message);
    }
  };
  const title = key ? `${name ?? label} (${key})` : name;
  return element("button", { type: "button", "data-key": key, "aria-label": name, title, onclick }, label);
}

export const isOn = (node) => node.ariaPressed === "true";

export function toggle(label, key, on, onChange) {
  const node = button(label, key, () => {
    node.ariaPressed = !isOn(node);
    return onChange(isOn(node));
  });
  node.ariaPressed = on;
  return node;
}

export function choice(name, options, onchange) {
  const items = Object.entries(options).map(([value, text]) => element("option", { value }, text));
  return element("select", { "aria-label": name, onchange }, items);
}

export function card(name, title, tools, ...body) {
  return element(`div.card.${name}`, {}, element("div.bar", {}, title && element("h2", {}, title), tools), ...body);
}

/** Fills a list, unless its items are as before: a rebuilt list would lose the focus and a press under way. */
export function fillList(list, items, render, whenEmpty) {
  const signature = JSON.stringify(items);
  if (list.signature === signature) return;
  list.signature = signature;
  fill(list, items.length ? items.map((item) => element("li", {}, ...render(item))) : element("li.quiet", {}, whenEmpty));
}
