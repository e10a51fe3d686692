import progressBars from "cli-progress";
import type { RunControl } from "../core/progress.js";

/** Text from a user's file must not steer the terminal. */
const harmless = (text: string): string => text.replace(/(?![\n\t])\p{Cc}/gu, "\ufffd");

/** Results go to standard output. */
export function print(text: string): void {
  process.stdout.write(`${harmless(text).trimEnd()}\n`);
}

/** A queue's URL that is typed in the wrong place is quoted in the error. */
export const withoutPassword = (text: string): string => text.replace(/(rediss?:\/*)\S.*@/gi, "$1***@");

/** Notes, warnings and errors go to standard error, over any progress bar. */
export function complain(kind: "note" | "warning" | "error", text: string): void {
  if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
  process.stderr.write(`${kind}: ${harmless(withoutPassword(text))}\n`);
}

const REDRAW_MS = 80;

/** Starts a progress bar on standard error, if that is a terminal. */
export function startProgress(firstStage: string): { control: RunControl; stop(): void } {
  if (!process.stderr.isTTY) return { control: {}, stop() {} };
  const bar = new progressBars.SingleBar({
    stream: process.stderr,
    format: (options, { progress }, { stage }: { stage: string }) =>
      `${progressBars.Format.BarFormat(progress, options)} ${(100 * progress).toFixed(0).padStart(3)}%  ${harmless(stage)}`,
    barsize: 30,
    barCompleteChar: "█",
    barIncompleteChar: "░",
    clearOnComplete: true,
    // Otherwise the library switches the terminal's wrapping off, and Ctrl-C would leave it so.
    linewrap: true,
  });
  let shown = { stage: firstStage, at: Date.now() };
  bar.start(1, 0, { stage: firstStage });
  return {
    control: {
      onProgress({ stage, fraction }) {
        if (stage === shown.stage && Date.now() - shown.at < REDRAW_MS) return;
        shown = { stage, at: Date.now() };
        bar.update(fraction, { stage });
        // A solve is synchronous, so the library's own timer never fires.
        bar.render();
      },
    },
    stop: () => bar.stop(),
  };
}

export function withProgress<Result>(firstStage: string, work: (control: RunControl) => Result): Result {
  const { control, stop } = startProgress(firstStage);
  try {
    return work(control);
  } finally {
    stop();
  }
}
