// Axes: where a value goes, and which values get a tick.

function linearTicks([low, high], most) {
  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((k) => k * power).find((k) => k >= rough);
  const first = Math.ceil(low / step - 1e-9);
  const last = Math.floor(high / step + 1e-9);
  return Array.from({ length: last - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

function logTicks([low, high], most) {
  if (high / low < 3) return linearTicks([low, high], most);
  const powers = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) powers.push(power);
  const ticks = (steps) =>
    powers.flatMap((p) => steps.map((k) => Number(`${k}e${p}`))).filter((v) => v >= low && v <= high);
  const densestFirst = [ticks([1, 1.5, 2, 3, 5, 7]), ticks([1, 2, 5]), ticks([1, 3])];
  return densestFirst.find((values) => values.length <= most + 1) ?? thinned(ticks([1]), most + 1);
}

const thinned = (values, most) => values.filter((_, i) => i % Math.ceil(values.length / most) === 0);

const shortDate = dateText({ day: "numeric", month: "short", year: "2-digit" });
const dayTick = (time) => [time, shortDate(time)];

/** [time, text] for the first of some months, or in a short span for some days. */
function dateTicks([low, high], most) {
  const days = (high - low) / DAY;
  if (days < 120) {
    const step = days <= most ? 1 : 7 * Math.ceil(days / 7 / most);
    const times = Array.from({ length: Math.floor(days / step) + 1 }, (_, i) => Math.ceil(low / DAY + i * step) * DAY);
    return times.filter((t) => t <= high).map(dayTick);
  }
  const months = [1, 2, 3, 6, 12, 24, 60, 120].find((n) => days / 30.4 / n <= most) ?? 600;
  const year = new Date(low).getUTCFullYear();
  const times = Array.from({ length: Math.ceil((days / 30 + 12) / months) + 1 }, (_, i) => Date.UTC(year, i * months));
  const text = dateText(months < 12 ? { month: "short", year: "numeric" } : { year: "numeric" });
  return times.filter((t) => t >= low && t <= high).map((t) => [t, text(t)]);
}

/** The ends of the axis. A domain of a single value is widened. */
function endsOf(/** @type {Axis} */ { domain: [low, high], log, dates }) {
  if (high > low) return [low, high];
  if (dates) return [low - 7 * DAY, low + 7 * DAY];
  if (log) return [low / 2, low * 2];
  return [low - 1, low + 1];
}

function axisOf(/** @type {Axis} */ axis, from, to, most) {
  const { log, dates, ticks, format = brief } = axis;
  const [low, high] = endsOf(axis);
  const scaled = log ? (v) => Math.log(Math.max(v, low / 10)) : (v) => v;
  const at = (v) => clamp(from + ((to - from) * (scaled(v) - scaled(low))) / (scaled(high) - scaled(low)), -1e5, 1e5);
  if (dates)
    return {
      at,
      timeAt: (pixel) => low + ((high - low) * (pixel - from)) / (to - from),
      ticks: ticks?.map(dayTick) ?? dateTicks([low, high], most),
    };
  const defaultTicks = log ? logTicks : linearTicks;
  const values = ticks ? thinned(ticks, 3 * most) : defaultTicks([low, high], most);
  return { at, ticks: values.map((v) => [v, format(v)]) };
}
