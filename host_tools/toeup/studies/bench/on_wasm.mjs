// node on_wasm.mjs PACKAGE FOLDER STATEMENT...: runs the statements in FOLDER on the 32-bit MicroPython.
import { readFileSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";

const TIME_THE_WALK = "time the walk";
const REHEARSED_PIECES = 3000;

const [home, folder, ...statements] = process.argv.slice(2);
const { loadMicroPython } = await import(pathToFileURL(join(home, "micropython.mjs")));
// Node compiles each part of the interpreter as it is first used, for up to ten ticks' time. A rehearsal on
// another interpreter takes those pauses, and leaves the firmware's own first steps to be timed.
const rehearsal = statements.includes(TIME_THE_WALK) && (await run(true));
await run(false);

async function run(rehearsing) {
  const python = await loadMicroPython({ url: join(home, "micropython-ulab.wasm"), heapsize: 512 << 10 });
  for (const name of readdirSync(folder, { recursive: true })) {
    if (statSync(join(folder, name)).isFile()) {
      python.FS.mkdirTree(join("/unit", dirname(name)));
      python.FS.writeFile(join("/unit", name), readFileSync(join(folder, name)));
    }
  }
  python.FS.chdir("/unit");
  // One call each, since this port collects garbage only between calls.
  for (const each of statements) each === TIME_THE_WALK ? timeWalk(python, rehearsing) : python.runPython(each);
  return python;
}

function timeWalk(python, rehearsing) {
  const [countPieces, piece, between, endWalk] =
    ["count_pieces", "piece", "between", "end_walk"].map((name) => python.globals.get(name));
  const timesUs = Array.from({ length: rehearsing ? REHEARSED_PIECES : countPieces() }, () => {
    const beginMs = performance.now();
    piece();
    const tookUs = 1000 * (performance.now() - beginMs);
    between();
    return tookUs;
  });
  if (rehearsing) return;
  endWalk();
  console.log(JSON.stringify(timesUs));
}
