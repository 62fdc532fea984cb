// Talks to zonecast watch.

const retryMillis = 1000;

async function get(path, parameters, signal) {
  const response = await fetch(`${path}?${new URLSearchParams(parameters)}`, { signal });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export const getJSON = async (path, parameters, signal) => (await get(path, parameters, signal)).json();

// Yields the newest whole line of each read: older frames are of no use.
export async function* frames(source, signal) {
  const response = await get("frames", { source }, signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = (rest + read.value).split("\n");
    rest = lines.pop();
    if (lines.length > 0) yield JSON.parse(lines.at(-1));
  }
}

// Runs a task again, a second after each end or failure, until it is aborted.
export async function repeat(signal, task, failed) {
  while (!signal.aborted) {
    await task().catch((error) => signal.aborted || failed(explain(error)));
    await new Promise((resume) => setTimeout(resume, retryMillis));
  }
}

const explain = (error) => (error instanceof TypeError ? "zonecast watch does not answer. Trying again…" : error.message);
