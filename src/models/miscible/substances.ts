// The injected fluid and the components, as the options describe them, each with the scheme that carries it.
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { missingKey, requireKnownKeys } from "../../core/schema.js";
import { quote } from "../../core/text.js";
import type { Coefficient } from "../../mesh/coefficient.js";
import { dispersivitiesOf, retardingSorbent } from "../../volumes/solute/properties.js";
import type { Inlet, Inlets, Supply } from "./inlets.js";
import { Law } from "./mixture.js";
import type { MiscibleSettings } from "./options.js";
import type { Reservoir } from "./reservoir.js";
import { CharacteristicScheme } from "./schemes/characteristic.js";
import { LimitedScheme } from "./schemes/limited.js";
import type { Scheme, Substance } from "./schemes/scheme.js";
import { UpwindScheme } from "./schemes/upwind.js";

type Component = MiscibleSettings["components"][number];

const bad = (key: string, reason: string, hint?: string): SiltflowError =>
  new SiltflowError("bad-value", reason, { key, hint });

/** Refuses keys that would have no effect, or that contradict each other. */
export function checkSubstances(settings: MiscibleSettings): void {
  const { components, wells, boundary, sources, scheme } = settings;
  const owners = { feet: "characteristic", paths: "characteristic", convection: "upwind" } as const;
  for (const key of Object.keys(owners) as (keyof typeof owners)[])
    if (settings[key] && scheme !== owners[key]) throw bad(key, `This belongs to the scheme ${owners[key]}.`);

  if (settings.time.tolerance && scheme !== "limited")
    throw bad("time.tolerance", "This belongs to the scheme limited.");

  const names = components.map(({ name }) => name);
  const repeat = names.findIndex((name, index) => names.indexOf(name) < index);
  if (repeat >= 0)
    throw bad(`components.${repeat}.name`, `There is already a component ${quote(names[repeat])}.`);
  for (const [group, inlets] of Object.entries({ wells, boundary, sources })) {
    for (const [name, inlet] of Object.entries<Inlet | undefined>({ ...inlets } as Record<string, Inlet>)) {
      if (inlet?.components && names.length === 0)
        throw missingKey("components", `${group}.${name}.components speaks of them.`);
      requireKnownKeys(inlet?.components ?? {}, names, `${group}.${name}.components`);
    }
  }
  for (const [name, side] of Object.entries(boundary))
    if (side?.fixed && side.concentration === undefined && !side.components)
      throw missingKey(`boundary.${name}.concentration`, "A fixed side is held at it.");
  sources.forEach(({ distributed, concentration, components: named, release }, index) => {
    if (distributed === undefined && (concentration !== undefined || release === undefined))
      throw missingKey(`sources.${index}.distributed`);
    if (named && concentration === undefined)
      throw missingKey(`sources.${index}.concentration`, "Without it the fluid is like that around it.");
  });
}

/** That of the injected fluid, or of the component at that index. */
export function supplyOf({ components, sources }: MiscibleSettings, index?: number): Supply {
  if (index === undefined) {
    return {
      namedBy: ({ concentration: field }, key) =>
        field === undefined ? undefined : { field, key: `${key}.concentration` },
      usual: { field: 1, key: "concentration" },
      range: "fraction",
      releases: sources.flatMap(({ release: field, from, until }, at) =>
        field === undefined ? [] : { field, key: `sources.${at}.release`, from, until },
      ),
      window: {},
    };
  }
  const { name, injected = 0, release } = components[index];
  return {
    namedBy: ({ components: named = {} }, key) =>
      Object.hasOwn(named, name) ? { field: named[name], key: `${key}.components.${name}` } : undefined,
    usual: { field: injected, key: `components.${index}.injected` },
    range: "nonNegative",
    releases: release === undefined ? [] : [{ field: release, key: `components.${index}.release` }],
    window: components[index],
  };
}

/** A component's own values take the place of the fluid's, key by key. */
function dispersionOf(
  reservoir: Reservoir,
  settings: MiscibleSettings,
  index?: number,
): Pick<Substance, "dispersion" | "diffusionAt"> {
  type Name = keyof MiscibleSettings["dispersion"];
  const own = index === undefined ? {} : settings.components[index].dispersion;
  const keyOf = (name: Name): string =>
    `${own[name] === undefined ? "" : `components.${index}.`}dispersion.${name}`;
  const sample = (name: Name): Coefficient | undefined => {
    const field = own[name] ?? settings.dispersion[name];
    const kind = name === "diffusion" ? kinds.diffusivity : kinds.length;
    return field === undefined
      ? undefined
      : reservoir.sample(field, { key: keyOf(name), kind, range: "nonNegative" });
  };
  const diffusion = sample("diffusion");
  const dispersion = {
    ...dispersivitiesOf(reservoir.cells, (name) => sample(name)?.constant(), keyOf),
    barriers: reservoir.barriers,
  };
  if (settings.scheme === "limited")
    return { dispersion: { ...dispersion, diffusion: diffusion?.constant() } };
  return { dispersion, diffusionAt: diffusion && ((time) => diffusion.at(time)) };
}

/** What each cell's rock holds for a unit of concentration, in m³. */
function sorbentOf(
  reservoir: Reservoir,
  { retardation, distribution }: NonNullable<Component["sorption"]>,
  bulkDensity: ResolvedField | undefined,
  key: string,
): F64s {
  const { space, poreVolume, cells, rock, refinement } = reservoir;
  if (retardation !== undefined && distribution === undefined) {
    const given = reservoir.sample(retardation, { key: `${key}.retardation`, kind: kinds.number }).constant();
    return retardingSorbent(cells, given, poreVolume.fine, `${key}.retardation`);
  }
  if (distribution === undefined || retardation !== undefined)
    throw bad(key, "Give exactly one of retardation and distribution.");
  if (bulkDensity === undefined)
    throw missingKey("rock.bulkDensity", "Sorption needs it, unless the retardation is given.");
  const net = space.f64(rock.volume.length).write(rock.volume.view());
  rock.applyNetToGross(0, net);
  const sorbent = refinement.shareDown(net, space.f64(cells.count));
  const factors = [
    reservoir.sample(distribution, {
      key: `${key}.distribution`,
      kind: kinds.specificVolume,
      range: "nonNegative",
    }),
    reservoir.sample(bulkDensity, { key: "rock.bulkDensity", kind: kinds.density, range: "nonNegative" }),
  ];
  for (const factor of factors) space.kernels.multiply(cells.count, sorbent, factor.constant(), sorbent);
  return sorbent;
}

/** Where a component is held. `solvent` is the injected fluid's concentration. */
function roomOf(
  reservoir: Reservoir,
  { components, rock }: MiscibleSettings,
  { index, solvent }: { index: number; solvent: F64s },
): Pick<Substance, "poreVolume" | "sorbent" | "accessible"> {
  const { space, poreVolume } = reservoir;
  const [{ sorption, accessible = 1 }, key] = [components[index], `components.${index}`];
  const sorbent = sorption && sorbentOf(reservoir, sorption, rock.bulkDensity, `${key}.sorption`);
  const share = new Law(space, accessible, solvent, `${key}.accessible`, 1);
  if (share.varies) return { poreVolume: poreVolume.fine, sorbent, accessible: () => share.at() };
  const open = space.f64(solvent.length);
  space.kernels.multiply(open.length, poreVolume.fine, share.at(), open);
  return { poreVolume: open, sorbent };
}

/** The scheme for the injected fluid, or for a component in it, at its initial concentration. */
export function schemeOf(
  reservoir: Reservoir,
  settings: MiscibleSettings,
  { feed, fixedSides }: Inlets,
  component?: { index: number; solvent: F64s },
): Scheme {
  const { scheme, time, feet = "linear", paths = "straight", convection = "implicit" } = settings;
  const key = `components.${component?.index}`;
  const own = component && settings.components[component.index];
  const substance: Substance = {
    ...(component ? roomOf(reservoir, settings, component) : { poreVolume: reservoir.poreVolume.fine }),
    ...dispersionOf(reservoir, settings, component?.index),
    feed,
    fixedSides,
  };
  if (substance.accessible && scheme !== "upwind")
    throw new SiltflowError("unsupported", "A formula of c needs the scheme upwind.", {
      key: `${key}.accessible`,
    });

  const { fine } = reservoir.refinement;
  const cutsSteps = cutsOwnSteps(settings);
  const made =
    scheme === "limited"
      ? new LimitedScheme(fine, substance, { end: time.end, tolerance: time.tolerance })
      : scheme === "upwind"
        ? new UpwindScheme(fine, substance, { convection, isSplit: own !== undefined, cutsSteps })
        : new CharacteristicScheme(fine, substance, { feet, paths, cutsSteps });
  const initial = own
    ? reservoir.sample(own.initial ?? 0, { key: `${key}.initial`, kind: kinds.number, range: "nonNegative" })
    : initialOf(reservoir, settings);
  reservoir.space.kernels.copy(fine.grid.cellCount, initial.at(0), made.concentration);
  return made;
}

export function initialOf(reservoir: Reservoir, { initial }: MiscibleSettings): Coefficient {
  const meaning = { key: "initial.concentration", kind: kinds.number, range: "fraction" } as const;
  return reservoir.sample(initial.concentration ?? 0, meaning);
}

/** Whether the scheme chooses the transport steps within one of the flow. */
export function cutsOwnSteps({ scheme, convection, time }: MiscibleSettings): boolean {
  if (scheme === "limited") return true;
  return !time.substeps && (convection === "explicit" || !(time.steps ?? time.step));
}
