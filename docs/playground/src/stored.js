// The link in which a document, `{ text, strategy, ahead }`, outlives the page.
// docs/playground/README.md describes it. Every later release must open what this one writes.

const VERSION = 1;
const STRATEGIES = ["auto", "need", "name", "value"];
// A short link could otherwise unfold into gigabytes.
const MOST_BYTES = 1 << 20;

export function documentOf(text, strategy, ahead) {
  return { text, strategy: STRATEGIES.includes(strategy) ? strategy : "auto", ahead: ahead === "off" ? "off" : "auto" };
}

async function transformed(bytes, transform) {
  const reader = new Blob([bytes]).stream().pipeThrough(transform).getReader();
  const chunks = [];
  for (let size = 0, next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    if (size > MOST_BYTES) throw new RangeError();
    chunks.push(next.value);
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

// What follows the `#`.
export async function fragmentOf({ text, strategy, ahead }) {
  const bytes = new TextEncoder().encode(text);
  if (bytes.length > MOST_BYTES) throw new Error("A link can carry at most 1 MiB of program.");
  const packed = await transformed(bytes, new CompressionStream("deflate"));
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  const program = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return new URLSearchParams({ v: VERSION, strategy, ahead, program }).toString();
}

// Null if the fragment is not one of ours. What it throws is a sentence for people.
export async function readFragment(fragment) {
  const fields = new URLSearchParams(fragment);
  if (!fields.has("v")) return null;
  if (Number(fields.get("v")) > VERSION) throw new Error("This link was made by a later playground than this one.");
  try {
    const binary = atob(fields.get("program").replaceAll("-", "+").replaceAll("_", "/"));
    const packed = Uint8Array.from(binary, (character) => character.charCodeAt(0));
    const text = new TextDecoder().decode(await transformed(packed, new DecompressionStream("deflate")));
    const [step, seed] = ["step", "seed"].map((name) => Number(/^\d{1,10}$/.exec(fields.get(name))));
    return { ...documentOf(text, fields.get("strategy"), fields.get("ahead")), step, seed };
  } catch (error) {
    const isLarge = error instanceof RangeError;
    throw new Error(isLarge ? "This link's program is larger than 1 MiB." : "This link is damaged. Perhaps only a part of it was copied.");
  }
}
