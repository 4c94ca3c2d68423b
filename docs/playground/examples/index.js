// The menu of examples. Most are the tour's own files. The first is what a new visitor sees.

import fs from "node:fs";

function file(path) {
  const text = fs.readFileSync(new URL(path, import.meta.url), "utf8").replaceAll("\r", "");
  return text.replace(/^;; (flags|live|stress):.*\n/gm, "");
}

// The comment that opens such a file speaks of flags, so the page has one of its own.
function tour(name, comment) {
  const program = file(`../../examples/${name}.scm`).replace(/^(;;.*\n)+\n*/, "");
  return `${comment.replace(/(.{1,58})( |$)/g, ";; $1\n")}\n${program}`;
}

const listed = [
  { title: "Ten million integers", text: file("welcome.scm") },
  {
    title: "One operand, used twice",
    text: tour("twice", "Press Step under each strategy. By name there are two multiplications, and by need only one."),
  },
  {
    title: "Sharing",
    text: tour("square", "Press Step, and then Play. Each * has two arrows to one operand."),
  },
  {
    title: "When an effect happens",
    text: tour("effects", "After SICP exercise 4.27. Run it by need, by name and by value."),
  },
  {
    title: "Lists made of themselves",
    text: tour("integers", "SICP 4.2.3. Press Step to see the cycles, or Run and then enter `,peek integers` or `,graph integers`."),
  },
  {
    title: "A differential equation",
    text: tour("solve", "y' = y with y(0) = 1, so y(1) is close to e (SICP 4.2.3). Thunks pile up once, and are evaluated ahead from then on."),
  },
  {
    title: "Hamming's numbers",
    text: tour("hamming", "SICP exercise 3.56. Three readers follow the list at their own distances, and only what lies ahead of the last is kept. That grows, but slowly."),
  },
  {
    title: "Streams, by value",
    text: tour("streams", "SICP 3.5.2, in ordinary Scheme. The heap is flat here too."),
    strategy: "value",
  },
  {
    title: "A leak: the head is kept",
    text: tour("hoard", "The name `hoard` keeps every cell that is walked over, since a roll cannot be made again. Do as the Heap pane says, and run again."),
  },
  {
    title: "A leak: thunks pile up",
    text: tour("pile", "Each thunk has an effect, and so must wait its turn. Write the parameter as (total strict), and the pile is gone."),
  },
  { title: "Pictures", text: file("picture.scm") },
];

export const examples = listed.map((example) => ({ strategy: "auto", ahead: "auto", ...example }));
