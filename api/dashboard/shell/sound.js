// Each new verdict as a sound: one high note to keep, two to check, three falling ones to shoot again.
import { get } from "./api.js";
import { isOn, toggle } from "./dom.js";
import { state, subscribe } from "./feed.js";

const NOTES_HZ = { keep: [880], check: [587, 587], reshoot: [392, 311, 233] };
const NOTE_S = 0.22;
let audio;

function play(verdict) {
  audio ??= new AudioContext();
  NOTES_HZ[verdict]?.forEach((frequency, index) => {
    const start = audio.currentTime + index * NOTE_S;
    const [tone, volume] = [new OscillatorNode(audio, { frequency, type: "triangle" }), new GainNode(audio)];
    volume.gain.setValueAtTime(0.5, start).exponentialRampToValueAtTime(0.02, start + NOTE_S);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + NOTE_S);
  });
}

export function soundSwitch() {
  const node = toggle("Sound", "m", false, (on) => on && play("keep"));
  let last = { survey: null, record: 0 };
  subscribe(() => {
    const now = { survey: state.status?.survey, record: state.latest };
    const isNew = now.survey === last.survey && now.record > last.record;
    last = now;
    if (isNew && isOn(node)) get(`records/${now.record}`).then(({ verdict }) => play(verdict), () => play("check"));
  });
  return node;
}
