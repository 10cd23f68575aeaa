import assert from "node:assert/strict";
import { test } from "node:test";
import { Serialized, Typed } from "../../../src/values/value.js";
import { needs } from "../../support/programs.js";
import { escaperFor } from "../fill.js";
import { holds, pairs, plain, runScripts, spelled, survivesAnyTemplate, table } from "../read-back.js";

const shell = escaperFor("auto", "a.sh");

const SYNTAX = [
  "$(>hit)",
  "`>hit`",
  ";>hit;",
  "$V",
  "${V}",
  "EOF",
  "\nEOF\n",
  "EO",
  "F",
  "\n\t",
  "\\\n",
  ")",
  "}",
  "~",
];
const samples = pairs([...SYNTAX, "if", "done", "a=b", "{a,b}", "*", "2", "'", '"', "\\", "\n", ">(", "é"], 150);

// `p` prints each argument in brackets, and `cat` needs no PATH.
const PRELUDE = `V=v; p() { printf '[%s]' "$@"; }; cat() { while IFS= read -r l; do printf '%s\\n' "$l"; done; }`;
const endsDocument = (a, b) => holds(/EOF|EO?[^\0-\x7f]/)(a + b, b + a);

/** Template, what it must print, and when a refusal is right apart from NUL. */
const PLACES = [
  ["p § §", "[§][§]"],
  ["p §§ x§y §/a", "[§§][x§y][§/a]"],
  ["p §#§ §~ §>&1", "[§#§][§~][§]"],
  ["p $V§ ${V}§ \\$§ \\\\§", "[v§][v§][$§][\\§]"],
  ['A=§:§~; p "$A"', "[§:§~]"],
  ["p '§' 'a§§b' '\\§' '$§'", "[§][a§§b][\\§][$§]"],
  ['p "§" "a§§b" "$V§" "\\$§"', "[§][a§§b][v§][$§]"],
  ['p "C:\\§" "\\\\§" "it\'s §"', "[C:\\§][\\§][it's §]"],
  ["# don't §\np § # §§", "[§]", undefined, (a, b) => [b, a]],
  ['p "$(p § "§" \'§\')"', "[[§][§][§]]"],
  ['p "$(case x in (y) ;; x) p §;; esac; p §)§"', "[[§][§]§]"],
  ['p "$( (p §) # )\n)§"', "[[§]§]"],
  ['A=`p § "§" \'§\'`; p "$A"', "[[§][§][§]]"],
  ['p "`p § \\"§\\" \'§\'`"', "[[§][§][§]]", holds(/["({]/)],
  ['A=`B=\\`p §\\`; p "$B" §`; p "$A"', "[[[§]][§]]"],
  ['p "${U:-§}" "${U:-a $V§b}" "${U:-${U:-§}}"', "[§][a v§b][§]"],
  ['p "${U:-"§ $V§"}"', "[§ v§]", holds(/["({]/)],
  ["A=${U:-§}${U:-'§'}; p \"$A\"", "[§§]"],
  ['A=§§x§; p "${A#§}"', "[§x§]", holds(/["({]/), (a, b) => [b, a], (a, b) => [a, b, a, a]],
  ["case § in §) p same;; *) p other;; esac", "[same]", undefined, undefined, (a) => [a]],
  ["p $((1 << 2)) §", "[4][§]"],
  ["cat <<EOF\n§\nit's §§ $V§\\§\nEOF", "§\nit's §§ v§\\§\n"],
  ["cat <<EOF\n§§\nE§\n§F\nEOF", "§§\nE§\n§F\n"],
  ["cat <<-EOF\n\t§\n\t§§\n\tEOF", "§\n§§\n"],
  ["cat <<'EOF'\n$V §\n§§\nEOF", "$V §\n§§\n", endsDocument],
  ["cat <<-\\EOF\n\t§\n\tEOF", "§\n", (a, b) => a.includes("\t") || endsDocument(a, b)],
  ['cat <<A1; cat <<"B1"; p §\n§\nA1\n§\nB1', "§\n§\n[§]", undefined, (a, b) => [b, a, a]],
  ['A=$(cat <<EOF\n§\n§)\nEOF\n); p "$A"', "[§\n§)]"],
  ["A=$(cat <<'EOF'\n§\n§)\nEOF\n); p \"$A\"", "[§\n§)]", endsDocument],
  ["cat <<EOF\n$(p § '§') ${U:-§} `p §`\nEOF", "[§][§] § [§]\n", holds(/[\n"({]/)],
];
const BASH_PLACES = [
  ["p $'§' $'\\t§§'", "[§][\t§§]"],
  ['cat <<<§; cat <<< "§"', "§\n§\n"],
  ["p {x,§} {§}", "[x][§][{§}]"],
  ['a=(§ §); p "${a[@]}"', "[§][§]"],
  ["cat < <(p §; echo); p §", "[§]\n[§]"],
  ['A=x; p "${A/x/§}"', "[§]", holds(/["({]/)],
  ["[[ § == § ]] && p same", "[same]", undefined, undefined, (a) => [a]],
];

for (const [command, places] of [
  ["dash", PLACES],
  ["bash", [...PLACES, ...BASH_PLACES]],
]) {
  for (const [template, expected, mayRefuse, printedOrder, givenOrder] of places) {
    test(`${command} reads back ${JSON.stringify(template)}`, needs(command), () => {
      // Each substitution costs a process.
      const given = samples
        .slice(/`|[$<]\([^(]/.test(template) ? -samples.length / 6 : 0)
        .map((pair) => givenOrder?.(...pair) ?? pair);
      const cases = spelled(shell, template, given, (...values) => holds(/\0/)(...values) || mayRefuse?.(...values));
      const { printed, stderr } = runScripts(command, [PRELUDE, ...cases.map(({ output }) => output)]);
      cases.forEach(({ values, output }, index) => {
        assert.equal(
          printed[index + 1],
          plain(expected, ...(printedOrder?.(...values) ?? values)),
          JSON.stringify([output, printed[index + 1]]),
        );
      });
      assert.equal(stderr, "");
    });
  }
}

table("ordinary values come out as typed", shell, [
  ["curl § -o §", ["https://example.com/a.tgz", "/tmp/a-1.2"], "curl https://example.com/a.tgz -o /tmp/a-1.2"],
  ["echo § § §", ["done", "a=b", "Zoë"], "echo done a=b Zoë"],
  ["chmod § f; A=§", [new Typed(644, "0644"), null], "chmod 0644 f; A="],
  ["echo § §", ["two words", ""], "echo 'two words' ''"],
  ["echo § §", ["~", "*.txt"], "echo '~' '*.txt'"],
  ["for i in {1..§}; do :; done", 5, "for i in {1..5}; do :; done"],
  ["[[ § -gt § ]]", [3, -1], "[[ 3 -gt -1 ]]"],
  ['echo "${A:-§}"', "two words", 'echo "${A:-two words}"'],
  ["export §=§", ["PORT", 80], "export PORT=80"],
  ['echo "${APP_§:-§}" "${a[§]}"', ["PORT", 80, 1], 'echo "${APP_PORT:-80}" "${a[1]}"'],
  ["echo $((§ * 2 -§))", [3, -1], "echo $((3 * 2 -(-1)))"],
  ["# §\r\necho §\r\n", "a\nb", "# a\n# b\r\necho 'a\nb'\r\n"],
  ["curl -d §", new Serialized('{"a": "it\'s"}', "json"), "curl -d '{\"a\": \"it'\\''s\"}'"],
]);

table("a value is never a keyword, an assignment or a descriptor", shell, [
  ["§ x", "if", "'if' x"],
  ["A=1 2>/dev/null § x", "PATH=/tmp", "A=1 2>/dev/null 'PATH=/tmp' x"],
  ["if true; then §§; fi", ["f", "i"], "if true; then 'f''i'; fi"],
  ["f() { A§; }", "=1", "f() { A'=1'; }"],
  ["case $1 in a) ;; §) ;; esac", "esac", "case $1 in a) ;; 'esac') ;; esac"],
  ["echo §>out", 2, "echo '2'>out"],
  ["[[ § ]]", "-n", "[[ '-n' ]]"],
]);

table("refusals", shell, [
  ["echo §", new Map(), /\| json/],
  ["echo §", "\0", /NUL/],
  ["echo \\§", "a", /backslash/],
  ["echo $'\\x4§'", "a", /backslash/],
  ['echo "$§"', "HOME", /follow a \$/],
  ["§=1", "a b", /name/],
  ["export §=1", "A=b", /name/],
  ["echo $((§))", "a[$(>hit)]", /arithmetic/],
  ['(( "§" ))', "x", /arithmetic/],
  ['[[ "§" -gt 1 ]]', "a[$(>hit)]", /arithmetic/],
  ["[[ 1 -eq § ]]", "x", /arithmetic/],
  ["echo ${A:§}", -1, /arithmetic/],
  ["a[§]=1", "$(>hit)", /subscript/],
  ["cat <<§\n", "EOF", /end word/],
  ["cat <<'EOF'\r\n§\r\nEOF\r\n", "a\nEOF\nb", /would end it/],
  ["cat <<EOF # §\nEOF\n", "a\nb", /more than one line/],
  ["#!/usr/bin/env §\n", "a\nb", /more than one line/],
]);

const ENTRYPOINT = `#!/bin/sh
# Entrypoint for §. Don't edit: it's generated.
set -eu
: "\${PORT:=§}"
export DATABASE_URL="postgres://§:§@db/app"
case "\${1:-}" in
  migrate) exec § migrate ;;
esac
cat > "$HOME/§" <<EOF
listen $PORT
motd §
EOF
exec "$@" --workers=§ --name §
`;
table("an entrypoint script", shell, [
  [
    ENTRYPOINT,
    ["shop", 8080, "app", "pa$$", "/app/bin/shop", "shop.conf", "It's $5", 4, "My Shop"],
    plain(ENTRYPOINT, "shop", 8080, "app", "pa\\$\\$", "/app/bin/shop", "shop.conf", "It's \\$5", 4, "'My Shop'"),
  ],
]);

survivesAnyTemplate(shell, [
  ...["$(", "${", "${a:-", "${a#", "$((", "((", "$[", "$'", '"$(', "`", "<(", "a=(", "a[", "]=", "[[ ", "$V", "\\\n"],
  ...["<<E\n", "<<-'E'\n", "<<E ", "$(<<E\n", "\nE\n", "case a in ", ";;", "esac", "export "],
]);
