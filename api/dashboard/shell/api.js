// Requests to the HTTP API.

export const ROOT = "/api/v1/";

/** A failure carries the server's sentence, and its `status`, which is 0 if there was no answer. */
export async function request(method, path, body, timeoutMs = 60_000) {
  const options = { method, signal: AbortSignal.timeout(timeoutMs) };
  if (body) Object.assign(options, { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } });
  const response = await fetch(ROOT + path, options).catch(() => {
    throw Object.assign(new Error("The server does not answer"), { status: 0 });
  });
  if (response.ok) return response.status === 204 ? null : response.json();
  const problem = await response.json().catch(() => ({ detail: `The server answered ${response.status}` }));
  throw Object.assign(new Error(problem.detail), { status: response.status });
}

export const get = (path) => request("GET", path);

export function unpack(base64) {
  if (Uint8Array.fromBase64) return new Float32Array(Uint8Array.fromBase64(base64).buffer);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Float32Array(bytes.buffer);
}

/** `work`, one run at a time: calls that come meanwhile make one more run, after `rest` times the last one's cost. */
export function coalesced(work, onError, rest = 0) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    while (wanted) {
      wanted = false;
      const start = performance.now();
      await work().catch((error) => (error.status === undefined ? reportError(error) : onError(error)));
      if (wanted && rest) await new Promise((resume) => setTimeout(resume, rest * (performance.now() - start)));
    }
    running = false;
  };
}
