// Numbers, metrics and locations as text.

const NONE = "\u2013";
const english = (options) => new Intl.NumberFormat("en-GB", options).format;
const whole = english({ maximumFractionDigits: 0 });
const threeDigits = english({ minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
const exact = english({ maximumSignificantDigits: 12 });
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 }).format;

/** The format, extended to missing and infinite values. */
const orNone = (format) => (value) => {
  if (!known(value)) return NONE;
  return Number.isFinite(value) ? format(value) : "\u221e";
};

const number = orNone((v) => {
  if (Math.abs(v) >= 1e9) return v.toExponential(2);
  return Math.abs(v) >= 100 || v === 0 ? whole(v) : threeDigits(v);
});
const brief = orNone((v) => (Math.abs(v) >= 1e12 ? v.toExponential(0) : compact(v)));
const ratio = orNone((v) => {
  if (v >= 100) return brief(v);
  return v.toFixed(v >= 10 ? 1 : 2);
});
// A verdict turns on which side of 1 a bound is, so it gets the digits that show this.
const bound = orNone((v) => {
  let decimals = 2;
  while (v !== 1 && Number(v.toFixed(decimals)) === 1) decimals++;
  return decimals > 2 ? v.toFixed(decimals) : ratio(v);
});
const signed = orNone((v) => `${v <= -0.005 ? "\u2212" : "+"}${Math.abs(v).toFixed(2)}`);
const pvalue = orNone((v) => (v < 0.001 ? "< 0.001" : v.toFixed(3)));
// Neither a few nor nearly all may look like none or all.
const percent = orNone((v) => {
  if (v > 0 && v < 0.005) return "<1%";
  if (v >= 0.995 && v < 1) return ">99%";
  return `${(100 * v).toFixed(0)}%`;
});
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const counted = (n, noun) => `${whole(n)} ${noun}${n === 1 ? "" : "s"}`;
const dateText = (options) => new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options }).format;
const fullDate = dateText({ day: "numeric", month: "short", year: "numeric" });
const longDate = (iso) => fullDate(Date.parse(iso));

const METRICS = new Map(REPORT.metrics.map((metric) => [metric.name, metric]));
const labelOf = (metric) => METRICS.get(metric).label;
const meanLabel = (metric) => `Mean ${METRICS.get(metric).phrase}`;
const nominalOf = (metric) => METRICS.get(metric)?.nominal;
const isSkill = (metric) => metric.endsWith("_relative_skill");
// A skill is not among the metrics: a lower one is always better.
const bestOf = (metric) => METRICS.get(metric)?.best ?? "lower";
const higherIsBetter = (metric) => bestOf(metric) === "higher";

function formatOf(metric) {
  if (isSkill(metric)) return ratio;
  if (nominalOf(metric)) return percent;
  return metric === "bias" ? signed : number;
}

const nounOf = (/** @type {TargetOutput} */ { output_type: type }) =>
  type === "shares" ? "composition" : `${type} forecast`;

const LOCATION_NAMES = new Map(REPORT.locations);
const locationName = (location) => LOCATION_NAMES.get(location) ?? String(location);
/** A location for a CSV file. */
const savedLocation = (location) => ({ Location: locationName(location), "Location code": location });
