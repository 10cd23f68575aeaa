// The formats that a manifest can name: those that it describes or inherits, and the built-in ones.
import type { Escaper } from "./core/escaper.js";
import type { Format } from "./core/format.js";
import { extendGrammar, type Grammar, type Rules } from "./described/description.js";
import { noSpellingIn } from "./described/explanations.js";
import { withFirstRules } from "./described/first.js";
import { describedBy } from "./described/index.js";
import { Place } from "./described/place.js";
import { formatByPath, formatNamed, FORMATS, GRAMMARS, requireFormat, withoutTemplateEnding } from "./registry.js";

/** What a manifest says under one name in `formats`. */
export interface Description {
  readonly name: string;
  readonly like: Format | undefined;
  /** Those at the top, which apply first. */
  readonly first: Rules | undefined;
  readonly grammar: Grammar | undefined;
  /** Whether its `files` match a file. `paths` are the ways to name that file, with forward slashes. */
  readonly claims: (paths: readonly string[]) => boolean;
}

/** What a format is made of, which one that is `like` it takes over. */
interface Recipe {
  /** Each applies before the next. */
  readonly first: readonly Place[];
  readonly grammar: Grammar | undefined;
}

interface OwnFormat extends Format, Recipe {
  readonly claims: Description["claims"];
}

export class Formats {
  /** Of two with one name or one file, the first is taken. */
  constructor(private readonly own: readonly OwnFormat[] = []) {}

  get names(): string[] {
    return [...new Set([...this.own, ...FORMATS].map(({ name }) => name))];
  }

  /** A manifest's own name wins over a built-in one. */
  named(name: string | undefined): Format | undefined {
    return this.ownNamed(name) ?? formatNamed(name);
  }

  ownNamed(name: string | undefined): Format | undefined {
    return this.own.find((format) => format.name === name);
  }

  /** The manifest's own format for a file. The destination decides, and else the template's name. */
  claiming(file: { path: string; template: string; otherPaths?: () => readonly string[] }): Format | undefined {
    if (this.own.length === 0) return undefined;
    const paths = [file.path.replaceAll("\\", "/").replace(/^\//, ""), ...(file.otherPaths?.() ?? [])];
    const found = this.own.find(({ claims }) => claims(paths)) ?? this.claimingTemplate(file);
    // An include that describes the name anew does so for the files that it inherits too.
    return found && this.ownNamed(found.name);
  }

  private claimingTemplate({ path, template }: { path: string; template: string }): Format | undefined {
    const name = withoutTemplateEnding(template);
    const found = name === "" ? undefined : this.own.find(({ claims }) => claims([name]));
    const known = found && formatByPath(path);
    return !known || known === found.builtOn ? found : undefined;
  }

  /** These formats, under those of one more manifest. */
  with(formats: readonly Format[]): Formats {
    return formats.length > 0 ? new Formats([...(formats as OwnFormat[]), ...this.own]) : this;
  }
}

export const BUILT_IN_FORMATS = new Formats();

/** Only a format that is a description has one. A description that is `like` it can add to that. */
export function grammarOfFormat(format: Format): Grammar | undefined {
  return recipeOf(format).grammar;
}

export function formatOfDescription(description: Description): Format {
  const { name, like = requireFormat("lines"), first, grammar, claims } = description;
  const base = recipeOf(like);
  const builtOn = like.builtOn ?? like;
  const recipe: Recipe = {
    first: first ? [new Place(first, { isFirstOfTwo: true }), ...base.first] : base.first,
    grammar: base.grammar && extendGrammar(base.grammar, grammar ?? {}),
  };
  const last = recipe.grammar ? describedBy(name, recipe.grammar, recipe.first) : builtOn.escape;
  const escape = recipe.first.reduceRight<Escaper>(
    (next, place) => withFirstRules(place, next, noSpellingIn(name)),
    last,
  );
  const comment = recipe.grammar?.comments?.[0] ?? like.comment;
  const format: OwnFormat = { name, escape, comment, validate: like.validate, builtOn, claims, ...recipe };
  return format;
}

function recipeOf(format: Format): Recipe {
  return "claims" in format ? (format as OwnFormat) : { first: [], grammar: GRAMMARS[format.name] };
}
