// A view is {id, title, create}. `create(section)` fills its section, and returns a function that is
// called with the kind and record of each event while the view is on screen, and with "reload" on entering.
import { element } from "./shell/dom.js";
import { connect, state, subscribe } from "./shell/feed.js";
import { buildHeader } from "./shell/header.js";
import { listenToKeys } from "./shell/keys.js";
import live from "./views/live/view.js";
import picks from "./views/picks/view.js";
import survey from "./views/survey/view.js";
import tomogram from "./views/tomogram/view.js";
import vsp from "./views/vsp/view.js";

const VIEWS = [live, survey, picks, tomogram, vsp];
const opened = new Map();
let current;

function enter() {
  const view = VIEWS.find(({ id }) => `#${id}` === location.hash) ?? VIEWS[0];
  if (!opened.has(view)) {
    const section = element("section", { id: `${view.id}-view`, "aria-label": view.title });
    document.querySelector("main").append(section);
    opened.set(view, { section, notify: view.create(section) });
  }
  current = opened.get(view);
  for (const { section } of opened.values()) section.hidden = section !== current.section;
  for (const tab of document.querySelectorAll("nav a")) tab.ariaCurrent = tab.hash === `#${view.id}` ? "page" : null;
  if (state.status) current.notify("reload");
}

buildHeader(VIEWS);
listenToKeys();
addEventListener("hashchange", enter);
enter();
subscribe((kind, record) => state.status && current.notify(kind, record));
connect();
