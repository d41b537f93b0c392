// Saving pick edits in the order in which they were made, and taking them back.
import { request } from "../../shell/api.js";
import { toast } from "../../shell/dom.js";

const pathOf = ({ record, channel }) => `records/${record}/picks/${channel}`;

export class PickEdits {
  #history = [];
  #queue = Promise.resolve();
  #unsaved = 0;
  count = 0;

  /** `onSettled` is called whenever no edit is left on its way, saved or not. */
  constructor(onSettled) {
    this.onSettled = onSettled;
  }

  get canUndo() {
    return this.#history.length > 0;
  }

  get isSaving() {
    return this.#unsaved > 0;
  }

  set(pick, time_s) {
    return this.#send(() => request("PUT", pathOf(pick), { time_s }).then(() => this.#history.push(pick)));
  }

  reset(pick) {
    return this.#send(() => request("DELETE", pathOf(pick)).then(() => this.#history.push(pick)));
  }

  /** Resolves to the record that was changed back. */
  undo() {
    return this.#send(async () => {
      const pick = this.#history.at(-1);
      if (!pick) return null;
      const { time_s, error_s } = pick;
      await (pick.manual ? request("PUT", pathOf(pick), { time_s, error_s }) : request("DELETE", pathOf(pick)));
      return this.#history.pop().record;
    });
  }

  #send(work) {
    this.#unsaved++;
    this.count++;
    this.#queue = this.#queue
      .then(work)
      .catch((error) => toast(`The pick was not saved. ${error.message}`))
      .finally(() => --this.#unsaved || this.onSettled());
    return this.#queue;
  }
}
