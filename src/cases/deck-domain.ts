import { readingAt, SiltflowError } from "../core/errors.js";
import { isByAxis } from "../core/measures.js";
import { isMap } from "../core/schema.js";
import { readRock } from "../formats/deck/rock.js";
import { type Files, pathFrom } from "../formats/files.js";
import { type Domain, formOf } from "../mesh/domain.js";

type Options = Record<string, unknown>;

/** The case's own keys win, axis by axis where both give axes. */
function mergeRock(fromDeck: Options, fromCase: unknown): Options {
  const given = Object.entries(isMap(fromCase) ? fromCase : {}).filter(([, value]) => value !== undefined);
  const merged = given.map(([key, value]) => [
    key,
    isByAxis(value) && isByAxis(fromDeck[key]) ? { ...fromDeck[key], ...value } : value,
  ]);
  return { ...fromDeck, ...Object.fromEntries(merged) };
}

/** Replaces a `domain` that names a deck by the deck's grid and rock. */
export function withDeck(
  options: Options,
  caseFile: string,
  files: Files,
): { options: Options; warnings: string[] } {
  const domain = options.domain as Domain | undefined;
  if (domain?.file === undefined) return { options, warnings: [] };
  formOf(domain);
  const { file } = domain;
  const deck = readingAt("domain.file", () => readRock(pathFrom(caseFile, file), files, domain));
  if (!deck.isLevel && [options.gravity].flat().some(Boolean)) {
    throw new SiltflowError(
      "unsupported",
      `The layers of ${domain.file} are not level, so gravity cannot be applied to them.`,
      { key: "gravity" },
    );
  }
  const ignored = deck.ignored.length > 0 ? [`Ignored keywords: ${deck.ignored.join(", ")}.`] : [];
  return {
    options: { ...options, domain: deck.domain, rock: mergeRock(deck.rock, options.rock) },
    warnings: [...deck.warnings, ...ignored],
  };
}
