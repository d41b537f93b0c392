// Tomogram: the velocity between the wells as it grows, and its change from the baseline.
import { DIVERGING, SEQUENTIAL } from "../../plots/colours.js";
import { extent, quantiles } from "../../plots/numbers.js";
import { Plot } from "../../plots/plot.js";
import { coalesced, get } from "../../shell/api.js";
import { card, choice, element, fill, isOn, toggle } from "../../shell/dom.js";
import { brief, clock, counted } from "../../shell/format.js";
import { covered, profilePicture, residualPicture, sectionPicture } from "./pictures.js";

const LEAST_CHANGE_PERCENT = 2; // a narrower scale would dress noise up as a finding

const LAYERS = { change_percent: "Velocity", saturation_low: "Least CO₂", saturation_high: "Most CO₂" };

const tonnes = (kg) => brief(kg / 1e3, 2);
const hasCells = (image) => image.along_m.length > 0;

function caption(image, noun) {
  if (!hasCells(image)) return "";
  const parts = [
    counted(image.picks, noun),
    image.chi2 !== null && `χ² ${brief(image.chi2, 2)}`,
    `${image.settled ? "settled" : "provisional"}${image.made_at ? ` ${clock(image.made_at)} UTC` : ""}`,
    !image.is_section && "a slice of a volume",
  ];
  return parts.filter(Boolean).join(" · ");
}

function create(section) {
  const plots = ["Velocity", "Change from the baseline", "Velocity profile", "Residuals"].map((name) => new Plot(name));
  const [velocity, change, profile, residuals] = plots;
  const [about, aboutChange] = [element("p.quiet", { id: "about-tomogram" }), element("p.quiet", { id: "about-change" })];
  const warnings = element("ul.warning");
  const rays = toggle("Rays", "y", false, draw);
  const layer = choice("Shown", LAYERS, draw);
  const estimate = element("details.card", { id: "co2" });
  let [tomogram, difference] = [null, null];

  function draw() {
    if (!tomogram) return;
    about.textContent = caption(tomogram, "pick");
    aboutChange.textContent = caption(difference, "pair");
    fill(warnings, tomogram.warnings.map((text) => element("li", {}, `▲ ${text}`)));
    if (hasCells(tomogram)) {
      const [width, height] = [tomogram.along_m, tomogram.up_m].map(extent).map(([low, high]) => high - low);
      const range = quantiles(covered(tomogram, tomogram.velocity), 0.01, 0.99);
      const style = { stops: SEQUENTIAL, range, label: "Velocity (m/s)", rays: isOn(rays) ? tomogram.rays : [] };
      const isWide = section.classList.toggle("wide", width > 2.2 * height && !difference.along_m.length);
      velocity.show(sectionPicture(tomogram, tomogram.velocity, style));
      profile.show(profilePicture(tomogram));
      const [top, bottom] = extent(tomogram.residuals.receiver_up_m);
      residuals.show(residualPicture(tomogram, isWide && bottom - top < height / 2));
    } else {
      velocity.say(tomogram.message);
      for (const plot of [profile, residuals]) plot.say("This comes with the tomogram");
    }
    const { co2 } = difference;
    layer.hidden = estimate.hidden = !co2;
    if (!hasCells(difference)) return change.say(difference.message);
    const frame = hasCells(tomogram) ? tomogram : difference;
    if (co2) {
      const mass = `CO₂: ${tonnes(co2.mass_low_kg_per_m)} to ${tonnes(co2.mass_high_kg_per_m)} t for each metre across the section`;
      fill(estimate, element("summary", {}, element("b", {}, mass)), co2.remarks.map((text) => element("p.quiet", {}, text)));
      if (layer.value !== "change_percent") {
        return change.show(sectionPicture(difference, difference[layer.value], { stops: SEQUENTIAL, range: [0, 1], label: "Saturation", frame }));
      }
    }
    const most = Math.max(LEAST_CHANGE_PERCENT, Math.ceil(extent(covered(difference, difference.change_percent).map(Math.abs))[1]) || 0);
    const style = { stops: DIVERGING, range: [-most, most], label: "Change (%)", frame };
    change.show(sectionPicture(difference, difference.change_percent, style));
  }

  const load = coalesced(
    async () => {
      [tomogram, difference] = await Promise.all([get("tomogram"), get("change")]);
      draw();
    },
    (error) => error.status && plots.forEach((plot) => plot.say(error.message)),
    2,
  );

  fill(
    section,
    card("velocity", "Velocity", rays, about, velocity.node, warnings),
    card("change", "Change from the baseline", layer, aboutChange, change.node),
    card("profile", "Profile", null, element("p.quiet"), profile.node),
    card("residuals", "Residuals", null, element("p.quiet"), residuals.node),
    estimate,
  );
  return (kind) => ["image", "reload"].includes(kind) && load();
}

export default { id: "tomogram", title: "Tomogram", create };
