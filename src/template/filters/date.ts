import { onText } from "./filter.js";
import { refuse } from "./operands.js";

const ISO = /^(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?\s*([Zz]|[+-]\d\d:?\d\d)?)?$/;
const BASIC_DATE = /^((?:19|20)\d\d)([01]\d)([0-3]\d)$/;
/** More digits are milliseconds, and would give a year past 5000. */
const SECONDS = /^-?\d{1,11}(\.\d+)?$/;
const TOKENS = /\[([^[\]]*)\]|YYYY|YY|M{1,4}|DD?|dddd?|HH?|hh?|mm|ss|SSS|A|Z/g;
const MONTHS = "January February March April May June July August September October November December".split(" ");
const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

export const date = onText((text, pattern = "YYYY-MM-DD") => {
  if (isForeignPattern(pattern))
    refuse("does not know this pattern", 'write it like "YYYY-MM-DD HH:mm:ss", with text in [ ]');
  return formatDate(text, pattern) ?? refuse("expected a date", "write it like 2024-01-15 or 2024-01-15T09:30:00Z");
}, '["PATTERN"]');

/**
 * Formats an ISO 8601 date as it was written, or seconds since 1970 in UTC. The machine's time zone and language play
 * no part, so every machine renders the same file.
 */
function formatDate(text: string, pattern: string): string | undefined {
  const dashed = text.replace(BASIC_DATE, "$1-$2-$3");
  if (dashed !== text) return formatDate(dashed, pattern);
  const [, day, time = "00:00", seconds = ":00", zone = "Z"] = ISO.exec(text) ?? [];
  const moment = new Date(SECONDS.test(text) ? Number(text) * 1000 : `${day}T${time}${seconds}Z`);
  if (Number.isNaN(moment.getTime()) || (day && !moment.toISOString().startsWith(day))) return undefined;
  const numbers: Record<string, number> = {
    Y: moment.getUTCFullYear(),
    M: moment.getUTCMonth() + 1,
    D: moment.getUTCDate(),
    H: moment.getUTCHours(),
    h: moment.getUTCHours() % 12 || 12,
    m: moment.getUTCMinutes(),
    s: moment.getUTCSeconds(),
    S: moment.getUTCMilliseconds(),
  };
  const month = MONTHS[moment.getUTCMonth()]!;
  const weekday = DAYS[moment.getUTCDay()]!;
  const words: Record<string, string> = {
    YY: String(numbers.Y).slice(-2),
    MMMM: month,
    MMM: month.slice(0, 3),
    dddd: weekday,
    ddd: weekday.slice(0, 3),
    A: moment.getUTCHours() < 12 ? "AM" : "PM",
    Z: zone.toUpperCase(),
  };
  return pattern.replace(
    TOKENS,
    (token, literal?: string) => literal ?? words[token] ?? String(numbers[token[0]!]).padStart(token.length, "0"),
  );
}

/** Written for strftime, Java, Go or Moment, whose tokens would come out as they are. */
function isForeignPattern(pattern: string): boolean {
  return /%[a-zA-Z]|yy|(?<!d)dd(?!d)|Do|2006/.test(pattern.replace(/\[[^[\]]*\]/g, ""));
}
