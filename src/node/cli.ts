import { setFlagsFromString } from "node:v8";
import { Command, CommanderError, InvalidArgumentError } from "commander";
import { SiltflowError } from "../core/errors.js";
import { errorCode } from "./disk.js";
import { packageVersion } from "./examples.js";
import { examplesCommand, initCommand, inspectCommand, verifyCommand } from "./other-commands.js";
import { aucCommand, runCommand, upscaleCommand } from "./run-commands.js";
import { serveCommand } from "./serve.js";
import { addVaried, mergeCommand, sweepCommand, workerCommand } from "./sweep/commands.js";
import { complain, withoutPassword } from "./terminal.js";

const [FAILED, BAD_INPUT] = [1, 2];

function addSetting(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, key, value] = /^\s*([^=]+?)\s*=(.*)$/s.exec(text) ?? [];
  if (key === undefined)
    throw new InvalidArgumentError('Write KEY=VALUE, such as --set "fluid.viscosity=2 cP".');
  return { ...earlier, [key]: value };
}

function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It must be a positive whole number.");
  return Number(text);
}

function buildProgram(): Command {
  const program = new Command("siltflow")
    .description("Flow and transport in porous media and suspensions.")
    .version(packageVersion())
    .addHelpText("after", "\nStart with: siltflow run river-sands")
    .configureOutput({ outputError: (text, write) => write(withoutPassword(text)) })
    .exitOverride();
  const command = (usage: string, description: string): Command =>
    program
      .command(usage)
      .description(description)
      .option("--out <dir>", "the folder to write to")
      .option("--force", "replace files that are already there")
      .option("--json", "print one JSON object in SI; without --out, save no results")
      .option(
        "--threads <n>",
        "the most threads to use: 1 for a run unless given, every core for a sweep",
        positiveInteger,
      );
  const solving = (usage: string, description: string): Command =>
    command(usage, description).option(
      "--set <key=value>",
      "replace a value of the case, by its dotted path (repeatable)",
      addSetting,
    );

  solving("run <case>", "run a case file, a deck (.DATA), or a bundled example by name").action(runCommand);
  solving("upscale <rock>", "effective permeability of a deck or GRDECL file")
    .option("--layers <a-b>", "only these layers, counted from 1 at the top")
    .option("--axes <xyz>", "only these axes")
    .option("--all-cells", "use the inactive cells too")
    .action(upscaleCommand);
  solving("auc <folder>", "c(s) from a folder, zip or file of ultracentrifuge scans")
    .option("--cell <n>", "the cell, if there are several", positiveInteger)
    .option("--channel <letter>", "the channel, if there are several")
    .option("--wavelength <nm>", "the wavelength, if there are several")
    .option("--type <optics>", "absorbance, intensity, interference or fluorescence, if there are several")
    .option("--subfolder <name>", "the subfolder, if several hold scans")
    .option("--speed <rpm>", "only the scans at this speed")
    .option("--first <n>", "the number of the first scan to use", positiveInteger)
    .option("--last <n>", "the number of the last", positiveInteger)
    .option("--every <n>", "only every n-th scan", positiveInteger)
    .action(aucCommand);
  solving("sweep <case>", "run a case many times, over lists, ranges or samples of its keys")
    .option(
      "--vary <key=values>",
      "A,B,C, range(FROM,TO,COUNT), logrange(FROM,TO,COUNT), uniform(MIN,MAX), loguniform(MIN,MAX), " +
        "normal(MEAN,DEVIATION), lognormal(MEDIAN,FACTOR) or triangular(MIN,MODE,MAX) (repeatable)",
      addVaried,
    )
    .option("--samples <n>", "how many samples of the distributions (100)", positiveInteger)
    .option("--sampling <method>", "latin-hypercube (the default) or monte-carlo")
    .option("--seed <n>", "the seed of the samples (1)")
    .option("--show <results>", "the results to print and plot, such as outflow.xmax,pressure")
    .option("--retry", "when resuming, repeat the runs that failed")
    .option("--shard <i/n>", "do only the i-th of n parts, for merge to put together")
    .option("--queue [url]", "give the runs to workers, through Redis at this URL or at $SILTFLOW_QUEUE")
    .action(sweepCommand);
  command("merge <records...>", "put the shards of a sweep together, from their folders or records")
    .option("--show <results>", "the results to print and plot")
    .action(mergeCommand);
  program
    .command("worker")
    .description("do the runs that sweeps put on a queue, until stopped")
    .option("--queue [url]", "the URL of Redis, unless it is in $SILTFLOW_QUEUE")
    .option("--threads <n>", "how many runs at a time (one for each core)", positiveInteger)
    .option("--lock <seconds>", "how long a worker may be silent before others take its runs (30)")
    .action(workerCommand);
  command(
    "inspect <file>",
    "what is in a mesh, deck, GRDECL file or folder of scans, and what is ignored",
  ).action(inspectCommand);
  command("examples", "list the bundled examples").action(examplesCommand);
  command("init <name>", "copy an example here, to edit").action(initCommand);
  command("verify [suite]", "rerun the verification suites")
    .option("--full", "add the large sizes")
    .action(verifyCommand);
  command("serve", "open the workbench on this machine, or with --out copy it to host elsewhere")
    .option("--port <n>", "the port; 0 for any that is free")
    .action(serveCommand);
  return program;
}

function exitStatusOf(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (error instanceof SiltflowError) {
    complain("error", error.message);
    return error.isBadInput ? BAD_INPUT : FAILED;
  }
  complain(
    "error",
    `Siltflow met a fault of its own. Please report it with this trace.\n${(error as Error).stack}`,
  );
  return FAILED;
}

// Our loops are in Wasm, and optimising JavaScript that runs for a few milliseconds cost a tenth of a typical run.
// This makes Node 20 wait ten times as long before it does. Other engines name the flag otherwise.
if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--interrupt-budget=1500000");

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error) => {
  if (errorCode(error) !== "EPIPE") throw error;
});

try {
  await buildProgram().parseAsync();
} catch (error) {
  process.exitCode = exitStatusOf(error);
}
