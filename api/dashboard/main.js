// The latest gather with its picks, redrawn whenever the worker has a new result.
const element = (id) => document.getElementById(id);

async function get(path) {
  const response = await fetch(`/api/v1/${path}`);
  const body = await response.json();
  if (!response.ok) throw new Error(body.detail);
  return body;
}

function draw(traces, picks) {
  const canvas = element("gather");
  const [width, height] = [canvas.width, canvas.height] = [canvas.clientWidth, canvas.clientHeight];
  const pen = canvas.getContext("2d");
  const times = picks.map((pick) => pick.time_s).filter((time) => time !== null);
  const end = times.length ? 2 * Math.max(...times) : traces.length * traces.interval_s;
  const x = (time) => 50 + ((width - 60) * time) / end;
  const lane = (height - 30) / traces.channels.length;
  pen.font = "13px sans-serif";
  for (let tick = 0; tick < 10; tick++) pen.fillText(`${(100 * end * tick).toFixed(1)} ms`, x((end * tick) / 10), height - 6);
  traces.samples.forEach((samples, row) => {
    const middle = (row + 0.5) * lane;
    const points = samples
      .map((value, index) => [traces.first_sample_time_s[row] + index * traces.interval_s, value])
      .filter(([time, value]) => value !== null && time >= 0 && time <= end);
    const peak = points.reduce((most, [, value]) => Math.max(most, Math.abs(value)), 1e-30);
    pen.beginPath();
    for (const [time, value] of points) pen.lineTo(x(time), middle - (0.9 * lane * value) / peak);
    pen.stroke();
    pen.fillStyle = "black";
    pen.fillText(traces.channels[row], 8, middle + 4);
    pen.fillStyle = "#d40";
    if (picks[row].time_s !== null) pen.fillRect(x(picks[row].time_s) - 1, middle - lane / 2, 3, lane);
  });
}

async function refresh() {
  try {
    const status = await get("status");
    element("title").textContent = (status.name || status.survey) + (status.simulated ? " (simulated)" : "");
    const record = element("record").value || status.latest_result;
    if (!record) throw new Error("Waiting for the first sweep");
    const [traces, { picks }] = await Promise.all([get(`records/${record}/traces`), get(`records/${record}/picks`)]);
    draw(traces, picks);
    element("state").textContent = `Record ${record} of ${status.records}`;
  } catch (error) {
    element("state").textContent = error.message;
  }
}

const events = new EventSource("/api/v1/events");
for (const kind of ["reload", "result"]) events.addEventListener(kind, refresh);
events.onerror = () => (element("state").textContent = "Disconnected: trying again");
element("record").onchange = refresh;
