// The SCHEDULE section, as the wells at time 0, their changes and the report times.
import { SiltflowError } from "../../../core/errors.js";
import { quote } from "../../../core/text.js";
import type { WellSettings } from "../../../models/waterflood/options.js";
import { dateOf, USUAL_START } from "./calendar.js";
import type { Context } from "./context.js";
import { LISTS } from "./keywords.js";
import { type DeckWell, DeckWells } from "./wells.js";

export interface DeckSchedule {
  wells: WellSettings[];
  schedule: { time: number; wells: WellSettings[] }[];
  reports: number[];
}

/** All of a well's controls, and its completions if they have changed. `key` is where that will be in the options. */
function settingsOf({ places }: Context, well: DeckWell, key: string): WellSettings {
  const open = [...well.completions.values()].filter(({ isOpen }) => isOpen);
  if (well.isOpen && well.completions.size === 0)
    throw new SiltflowError(
      "bad-file",
      `The well ${quote(well.name)} is open, and no COMPDAT has connected it.`,
      well.places.control,
    );
  places.set(key, well.places.control);
  if (well.places.polymer) places.set(`${key}.polymer`, well.places.polymer);
  const isMoved = well.changed.has("completions") && open.length > 0;
  if (isMoved) {
    places.set(`${key}.completions`, open[0].place);
    open.forEach(({ place }, at) => places.set(`${key}.completions.${at}`, place));
  }
  well.changed.clear();
  const {
    oilRate = "none",
    waterRate = "none",
    liquidRate = "none",
    reservoirRate = "none",
    pressure,
  } = well.limits;
  return {
    name: well.name,
    type: well.type,
    open: well.isOpen && open.length > 0,
    ...(isMoved && { completions: open.map(({ completion }) => completion) }),
    datum: well.datum,
    ...({ pressure, oilRate, waterRate, liquidRate, reservoirRate } as const),
    polymer: well.polymer,
  };
}

export function scheduleOf(context: Context): DeckSchedule {
  const { keywords, units } = context;
  const startRecord = keywords.last("START")?.records[0];
  const start = startRecord?.items.length ? dateOf(startRecord) : USUAL_START;
  const wells = new DeckWells(context);
  const found: DeckSchedule = { wells: [], schedule: [], reports: [] };
  let now = 0;
  const advanceTo = (time: number): void => {
    const changed = wells.all.filter((well) => well.changed.size > 0);
    if (now === 0) found.wells = wells.all.map((well, at) => settingsOf(context, well, `wells.${at}`));
    else if (changed.length > 0)
      found.schedule.push({
        time: now,
        wells: changed.map((well, at) =>
          settingsOf(context, well, `schedule.${found.schedule.length}.wells.${at}`),
        ),
      });
    found.reports.push((now = time));
  };

  for (const { name, records } of keywords.all) {
    for (const record of name === "TSTEP" || LISTS.has(name) ? records : []) {
      if (name === "TSTEP") {
        for (let item = 1; item <= record.items.length; item++) {
          const length = record.number(item, "a step", units.time);
          if (!(length > 0))
            throw record.error(
              item,
              `A step must be positive, not ${record.text(item)}.`,
              undefined,
              "bad-value",
            );
          advanceTo(now + length);
        }
      } else if (name === "DATES") {
        const time = dateOf(record) - start;
        if (time < now)
          throw record.error(
            1,
            `This date is before ${now === 0 ? "START" : "the time already reached"}.`,
            undefined,
            "bad-value",
          );
        if (time > now) advanceTo(time);
      } else {
        wells.apply(name, record);
      }
    }
  }
  if (now === 0)
    throw new SiltflowError("bad-file", "The deck has no TSTEP or DATES, so there is no time to simulate.", {
      file: context.deck.file,
    });
  found.wells.push(...wells.all.slice(found.wells.length).map(({ name }) => ({ name, open: false })));
  return found;
}
