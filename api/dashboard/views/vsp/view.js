// VSP: the profile as it grows down the well. The tab appears once the survey is seen to be one.
import { Plot } from "../../plots/plot.js";
import { coalesced, get } from "../../shell/api.js";
import { button, card, choice, element, fill } from "../../shell/dom.js";
import { corridorPicture, gatherPicture, timePicture, velocityPicture } from "./pictures.js";

function create(section) {
  const plots = ["Depth-time gather", "Time-depth curve", "Interval velocities", "Corridor stack"].map((name) => new Plot(name));
  const [gather, times, velocities, corridor] = plots;
  const component = choice("Component", {}, draw);
  let [profile, gain] = [null, 2];

  function draw() {
    if (!profile) return;
    if (!profile.gathers.length) return plots.forEach((plot) => plot.say(profile.message));
    const shown = profile.gathers.find((each) => each.component === component.value) ?? profile.gathers[0];
    fill(component, profile.gathers.map((each) => element("option", { selected: each === shown }, each.component)));
    gather.show(gatherPicture(shown, profile.interval_s, gain));
    times.show(timePicture(profile.velocities, shown.depth_m));
    velocities.show(velocityPicture(profile.velocities, shown.depth_m));
    corridor.show(corridorPicture(profile.corridor, profile.velocities.vertical_time_s[0]));
  }

  const amplify = (factor) => () => ((gain *= factor), draw());
  const load = coalesced(
    async () => {
      profile = await get("vsp");
      draw();
    },
    (error) => error.status && plots.forEach((plot) => plot.say(error.message)),
    2,
  );
  const tools = [component, element("span.group", {}, button("−", "-", amplify(0.5), "Less gain"), button("+", "+", amplify(2), "More gain"))];
  fill(
    section,
    card("levels", "Gather", tools, gather.node),
    card("times", "Time and depth", null, times.node),
    card("velocities", "Velocities", null, velocities.node),
    card("corridor", "Corridor stack", null, corridor.node),
  );
  return (kind) => ["image", "reload"].includes(kind) && load();
}

export default { id: "vsp", title: "VSP", create, isOffered: (status) => status.images.includes("vsp") };
