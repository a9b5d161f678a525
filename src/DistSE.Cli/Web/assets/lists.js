/** @import { Frame, GridEvent, Level } from "./types.js" */
import { byId, make, say, update } from "./dom.js";
import { amount, clock, counted } from "./format.js";

/** @type {Record<string, {title: string, level: Level} | undefined>} */
const kinds = {
  sensor_bad: { title: "Bad meter", level: "warning" },
  sensor_stuck: { title: "Stuck meter", level: "warning" },
  sensor_silent: { title: "Silent meter", level: "warning" },
  sensor_recovered: { title: "Meter recovered", level: "ok" },
  topology_changed: { title: "Switching", level: "info" },
  topology_suspect: { title: "Position in doubt", level: "warning" },
  load_step: { title: "Load step", level: "info" },
  overload: { title: "Overload", level: "alarm" },
  deenergized: { title: "De-energised bus", level: "alarm" },
  energized: { title: "Energised bus", level: "ok" },
  voltage_limit: { title: "Voltage at bus", level: "alarm" },
  filter_reset: { title: "Filter restarted", level: "warning" },
  method_changed: { title: "Method changed", level: "warning" },
};

/** @param {string} kind */
const styleOf = (kind) => kinds[kind] ?? { title: kind, level: "info" };

const LARGEST_UNGROUPED = 3;
const WORST_LISTED = 5;

/**
 * @param {GridEvent[]} events
 * @param {(event: GridEvent) => string} keyOf
 */
function gather(events, keyOf) {
  /** @type {Map<string, GridEvent[]>} */
  const groups = new Map();
  for (const event of events) {
    const group = groups.get(keyOf(event)) ?? [];
    groups.set(keyOf(event), group);
    group.push(event);
  }
  return [...groups.values()];
}

/**
 * @param {GridEvent} event
 * @param {string} [others]
 */
function row({ kind, subject, time, detail }, others = "") {
  const { title, level } = styleOf(kind);
  return make("li", {},
    make("button", { type: "button", "data-subject": subject, "data-kind": kind, "data-level": level },
      make("span", {}, make("b", {}, title), ` ${subject}${others}`),
      make("time", {}, clock(time)),
      make("span", { class: "detail" }, detail)));
}

/**
 * Many events of one kind, as when a PMU with twelve channels goes silent, take one row. A report can unfold them.
 * @param {GridEvent[]} group
 * @param {boolean} isReport
 */
function rows(group, isReport) {
  const listed = styleOf(group[0].kind).level === "alarm" ? WORST_LISTED : 1;
  if (group.length < listed + LARGEST_UNGROUPED) {
    return group.map((event) => row(event));
  }
  const more = `and ${amount(group.length - listed)} more`;
  if (!isReport) {
    return group.slice(0, listed).map((event, place) => row(event, place === listed - 1 ? ` ${more}` : ""));
  }
  const all = group.map((event) => row(event));
  return [...all.slice(0, listed), make("li", {}, make("details", {}, make("summary", {}, more), make("ul", {}, ...all.slice(listed))))];
}

/**
 * @param {string} id
 * @param {GridEvent[][]} groups
 * @param {string} otherwise
 * @param {boolean} isReport
 */
function fill(id, groups, otherwise, isReport) {
  update(byId(id), groups.length > 0 ? groups.flatMap((group) => rows(group, isReport)) : [make("li", { class: "empty" }, otherwise)]);
}

/**
 * @param {Frame} frame
 * @param {boolean} isReport
 */
export function showLists({ problems, events, eventCount }, isReport) {
  const alarmsFirst = problems.toSorted((a, b) => Number(styleOf(b.kind).level === "alarm") - Number(styleOf(a.kind).level === "alarm"));
  const keyOf = (/** @type {GridEvent} */ { kind, time }) => (kind.startsWith("sensor") ? `${kind} ${time}` : kind);
  fill("problems", gather(alarmsFirst, keyOf), "No violations and no suspect meters.", isReport);
  fill("events", gather(events, ({ time, kind }) => `${time} ${kind}`), isReport ? "None." : "None so far.", isReport);
  say(byId("events-note"), eventCount > events.length ? `the last ${amount(events.length)} of ${amount(eventCount)}` : "");
}

/** @param {Frame} frame */
export function countFaulty({ problems, silentSensors }) {
  /** @param {RegExp} kinds */
  const count = (kinds) => new Set(problems.filter(({ kind }) => kinds.test(kind)).map(({ subject }) => subject)).size;
  const unnamed = Math.max(silentSensors - count(/^sensor_silent/), 0);
  return { suspect: count(/^sensor_(bad|stuck)/), silent: count(/^sensor_silent/) + unnamed, faulty: count(/^sensor_/) + unnamed };
}

/**
 * The one line that says whether all is well.
 * @param {Frame} frame
 * @param {boolean} isOfRun Whether it speaks of any time in a run, rather than of now.
 */
export function showHealth(frame, isOfRun) {
  const { suspect, silent } = countFaulty(frame);
  const present = new Set(frame.problems.map(({ kind }) => kind));
  const parts = [
    present.has("deenergized") && "Supply lost",
    present.has("voltage_limit") && "Voltage beyond limits",
    present.has("overload") && "Overload",
    present.has("topology_suspect") && "Position in doubt",
    suspect > 0 && `${counted(suspect, "meter")} suspect`,
    silent > 0 && `${counted(silent, "meter")} silent`,
  ].filter(Boolean);
  const isAlarm = [...present].some((kind) => styleOf(kind).level === "alarm");
  say(byId("health"), (isOfRun ? "During the run: " : "") + (parts.join(" · ") || "Healthy"), isAlarm ? "alarm" : parts.length > 0 ? "warning" : "ok");
}
