// A fit's tables and plots, which go before those of the run.
import {
  type Curve,
  type DataTable,
  fittingUnit,
  inUnit,
  type LinePlot,
  type Presentation,
  type Scale,
  type TextTable,
  TIME_UNITS,
} from "../../../core/presentation.js";
import { isMap } from "../../../core/schema.js";
import { formatCount, formatNumber } from "../../../core/text.js";
import { Densities } from "../../../solids/concentration.js";
import { rootMeanSquare } from "./misfit.js";
import { siUnitOf } from "./parameters.js";
import type { ComparedTest, SettlingFit, SettlingParameter } from "./result.js";

const largest = (values: readonly number[]): number =>
  values.reduce((most, own) => Math.max(most, Math.abs(own)), 0);
const lengthUnit = (values: readonly number[]): string => fittingUnit(values, ["mm", "cm", "m"]);

function timeScale(tests: readonly ComparedTest[]): Scale {
  return { label: "Time", unit: fittingUnit([largest(tests.flatMap(({ time }) => time)) / 2], TIME_UNITS) };
}

function usualUnit({ unit, value }: SettlingParameter): string {
  const choices: Record<string, string[]> = {
    "m/s": ["mm/day", "mm/h", "m/h"],
    m: ["um", "mm", "cm", "m"],
    s: TIME_UNITS,
    Pa: ["Pa", "kPa", "MPa"],
    "Pa s": ["cP"],
  };
  return fittingUnit([value], choices[unit] ?? [""]);
}

/** As in a case file, with units. */
function asYaml(value: unknown, key: string): string {
  if (Array.isArray(value)) return `[${value.map((own) => asYaml(own, key)).join(", ")}]`;
  if (typeof value === "number") return `${formatNumber(value, 8)} ${siUnitOf(key)}`.trim();
  if (!isMap(value)) return /^[a-z-]+$/.test(String(value)) ? String(value) : JSON.stringify(String(value));
  if (typeof value.value === "number" && typeof value.unit === "string")
    return `${formatNumber(value.value, 8)} ${value.unit}`;
  const entries = Object.entries(value).filter(([, own]) => own !== undefined);
  return `{ ${entries.map(([name, own]) => `${name}: ${asYaml(own, `${key}.${name}`)}`).join(", ")} }`;
}

class FitView {
  readonly #densities: Densities;
  readonly #concentration: Scale;

  constructor(private readonly fit: SettlingFit) {
    const { material, laws } = fit;
    this.#densities = new Densities(material.solids.density, material.liquid.density);
    this.#concentration = { label: laws.unit ? `Concentration (${laws.unit})` : "Volume fraction", unit: "" };
  }

  findings(): TextTable[] {
    const { parameters, confidence, correlation, tests, laws } = this.fit;
    const values = parameters.map((parameter) => {
      const { key, value, interval, isDetermined, isAtBound } = parameter;
      const unit = usualUnit(parameter);
      const text = (own: number | null, digits = 4): string =>
        own === null ? "open" : inUnit(own, unit, digits);
      const shown = unit || parameter.unit;
      const remark = isDetermined ? (isAtBound ? "on a bound" : "") : "not determined";
      return [
        shown ? `${key} (${shown})` : key,
        text(value, 5),
        interval.map((end) => text(end)).join(" to "),
        remark,
      ];
    });
    const pairs = parameters
      .slice(1)
      .map(({ key }, row) => [
        `${row + 2} ${key}`,
        ...correlation[row + 1].slice(0, -1).map((own, at) => (at > row ? "" : (own?.toFixed(3) ?? "?"))),
      ]);
    const byTest = tests.map((test) => [
      test.name,
      String(test.time.length),
      test.kind === "interface"
        ? `${inUnit(test.rms, "mm", 3)} mm`
        : `${formatNumber(rootMeanSquare(this.#shownResiduals(test)), 3)} ${laws.unit}`.trim(),
      test.range.map((own) => formatNumber(this.#convert(own), 4)).join(" to "),
    ]);
    const numbers = parameters.slice(0, -1).map(({ key }, at) => (at === 0 ? `1 ${key}` : String(at + 1)));
    return [
      [["Fitted", "value", `${formatNumber(100 * confidence)} % interval`, ""], ...values],
      [["Correlation", ...numbers], ...pairs],
      [["Test", "readings", "rms residual", `covers (${laws.unit || "volume fraction"})`], ...byTest],
    ].filter((table) => table.length > 1);
  }

  figures(): LinePlot[] {
    const { tests } = this.fit;
    return [
      ...this.#curvePlots(tests.filter(({ kind }) => kind === "interface")),
      ...tests.filter(({ kind }) => kind === "profiles").flatMap((test) => this.#profilePlots(test)),
      ...this.#lawPlots(),
    ];
  }

  tables(): DataTable[] {
    const { tests, parameters } = this.fit;
    const readings = (kind: ComparedTest["kind"], unit: string): DataTable[] => {
      const some = tests.filter((test) => test.kind === kind);
      const columns: DataTable["columns"] = [
        ["test", some.flatMap(({ name, time }) => time.map(() => name))],
        ["time (s)", some.flatMap(({ time }) => time)],
        ["height (m)", some.flatMap(({ height = [] }) => height)],
        [`measured (${unit})`, some.flatMap(({ measured }) => measured)],
        [`simulated (${unit})`, some.flatMap(({ simulated }) => simulated)],
        [`residual (${unit})`, some.flatMap(({ residuals }) => residuals)],
      ];
      return some.length > 0
        ? [{ name: `fit-${kind}`, columns: columns.filter(([, own]) => own.length > 0) }]
        : [];
    };
    const values: DataTable = {
      name: "fit-parameters",
      columns: [
        ["key", parameters.map(({ key }) => key)],
        ["unit", parameters.map(({ unit }) => unit)],
        ["value", parameters.map(({ value }) => value)],
        ["standard error", parameters.map(({ standardError }) => standardError ?? "")],
        ["from", parameters.map(({ interval }) => interval[0] ?? "")],
        ["to", parameters.map(({ interval }) => interval[1] ?? "")],
      ],
    };
    return [
      ...(parameters.length > 0 ? [values] : []),
      ...readings("interface", "m"),
      ...readings("profiles", "volume fraction"),
    ];
  }

  #convert(fraction: number): number {
    return this.#densities.inUnit(fraction, this.fit.laws.unit);
  }

  #shownResiduals({ measured, simulated }: ComparedTest): number[] {
    return measured.map((own, row) => this.#convert(own) - this.#convert(simulated[row]));
  }

  get #modelLabel(): string {
    return this.fit.parameters.length > 0 ? "fit" : "model";
  }

  #curvePlots(tests: readonly ComparedTest[]): LinePlot[] {
    if (tests.length === 0) return [];
    const top = largest(tests.flatMap(({ measured, lines }) => [...measured, lines[0].y[0]]));
    const ends = tests.map(({ time }) => largest(time));
    const firsts = tests.map(({ time }) => time.find(Boolean) ?? 0);
    // Readings that are spread evenly in the logarithm of time would crowd the axis.
    const isLogarithmic = tests.some(({ time }) => time[time.length >> 1] < 0.03 * largest(ends));
    const x: Scale = {
      ...timeScale(tests),
      ...(isLogarithmic && { log: true, range: [Math.min(...firsts) / 1.5, 1.2 * largest(ends)] }),
    };
    const curve = (label: string, style: Curve["style"], time: number[], values: number[]): Curve => {
      const shown = (list: number[]): number[] => list.filter((_, at) => !isLogarithmic || time[at] > 0);
      return { label, style, x: shown(time), y: shown(values) };
    };
    const dots = (key: "measured" | "residuals"): Curve[] =>
      tests.map((test) => curve(test.name, "dots", test.time, test[key]));
    const lines = tests.map(({ lines: [line] }, at) =>
      curve(at === 0 ? this.#modelLabel : "", "fit", line.x, line.y),
    );
    const zero = curve("", "fit", [isLogarithmic ? Math.min(...firsts) : 0, largest(ends)], [0, 0]);
    return [
      {
        kind: "lines",
        title: `Settling curve: data and ${this.#modelLabel}`,
        x,
        y: { label: "Interface height", unit: lengthUnit([top]), range: [0, 1.03 * top] },
        curves: [...dots("measured"), ...lines],
      },
      {
        kind: "lines",
        title: "Residuals of the interface",
        x,
        y: { label: "Measured less simulated", unit: "mm" },
        curves: [...dots("residuals"), zero],
      },
    ];
  }

  #profilePlots(test: ComparedTest): LinePlot[] {
    const { name, time, height = [], lines } = test;
    const isAlongTime = lines[0].along === "time";
    const [times, heights] = [timeScale([test]), { label: "Height", unit: lengthUnit(height) }];
    const [along, across, { unit }] = isAlongTime ? [time, height, heights] : [height, time, times];
    const curve = (label: string, style: Curve["style"], places: number[], values: number[]): Curve =>
      isAlongTime ? { label, style, x: places, y: values } : { label, style, x: values, y: places };
    const dots = (values: number[]): Curve[] =>
      lines.map(({ at = 0 }) => {
        const own = (list: number[]): number[] => list.filter((_, row) => across[row] === at);
        return curve(`${inUnit(at, unit, 3)} ${unit}`, "dots", own(along), own(values));
      });
    const plot = (title: string, scale: Scale, curves: Curve[]): LinePlot => ({
      kind: "lines",
      title,
      x: isAlongTime ? times : scale,
      y: isAlongTime ? scale : heights,
      curves,
    });
    const convert = (values: number[]): number[] => values.map((own) => this.#convert(own));
    const model = lines.map(({ x, y }, at) => curve(at === 0 ? this.#modelLabel : "", "fit", x, convert(y)));
    const residual = {
      label: `Measured less simulated (${this.fit.laws.unit || "volume fraction"})`,
      unit: "",
    };
    return [
      plot(`Concentration in ${name}: data and ${this.#modelLabel}`, this.#concentration, [
        ...dots(convert(test.measured)),
        ...model,
      ]),
      plot(`Residuals of ${name}`, residual, [
        ...dots(this.#shownResiduals(test)),
        curve("", "fit", [0, largest(along)], [0, 0]),
      ]),
    ];
  }

  #lawPlots(): LinePlot[] {
    const { laws, range, parameters } = this.fit;
    if (parameters.length === 0) return [];
    const [from, to] = range.map((own) => this.#convert(own));
    const plot = (title: string, y: Scale, values: number[]): LinePlot => ({
      kind: "lines",
      title,
      x: this.#concentration,
      y,
      curves: [{ label: "", x: laws.concentration.map((own) => this.#convert(own)), y: values }],
      bands: [{ label: "covered by the data", from, to }],
    });
    const speeds = laws.velocity.map((speed) => (speed > 0 ? speed : NaN));
    const stress = laws.stress?.some(Boolean)
      ? laws.stress.map((own) => (Number.isFinite(own) ? own : NaN))
      : undefined;
    return [
      plot("Fitted settling velocity", { label: "Velocity", unit: "m/h", log: true, decades: 7 }, speeds),
      ...(stress ? [plot("Fitted effective stress", { label: "Stress", unit: "Pa" }, stress)] : []),
    ];
  }
}

/** `run` is the presentation of the run that followed the fit. */
export function presentFit(fit: SettlingFit, run: Presentation<never>): Presentation<never> {
  const view = new FitView(fit);
  const { parameters, tests, material } = fit;
  const laws = Object.entries(material).filter(([, keys]) =>
    Object.values(keys ?? {}).some((own) => own !== undefined),
  );
  const text = laws.map(([key, own]) => `${key}: ${asYaml(own, key)}\n`).join("");
  const data = formatCount(tests.length, "test");
  return {
    ...run,
    heading: `${run.heading}, ${parameters.length > 0 ? `with ${formatCount(parameters.length, "parameter")} fitted to` : "compared with"} ${data}`,
    findings: [...view.findings(), ...run.findings],
    figures: [...view.figures(), ...run.figures],
    tables: [...view.tables(), ...run.tables],
    attachments: {
      ...run.attachments,
      ...(parameters.length > 0 && { "fitted-laws.yaml": () => new TextEncoder().encode(text) }),
    },
  };
}
