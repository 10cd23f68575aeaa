// ../refusals.test.js runs this table, and explains it.
export const destination = "Makefile";
export const modes = ["exact", "make"];

export const refused = [
  ["A = {{v}}", "a\0", "NUL"],
  ["{{v}}: b", "a: c", "a target, a prerequisite or a variable's name"],
  ["a: {{v}}", "b;id", "a target, a prerequisite or a variable's name"],
  ["{{v}} = 1", "A B", "a target, a prerequisite or a variable's name"],
  ["A = {{v}}", "a\nSHELL = evil", "line break"],
  ["A = {{v}}", ["a b"], "a list of words"],
  ["A = ${{v}}", "B", "follow a $"],
  ["A = $(dir {{v}})", "a)$(shell id", "in $(…) or a condition"],
  ["A = $(shell echo {{v}})", "a)", "in $(…) or a condition"],
  ["$(info {{v}})", "$(shell id)", "in $(…) or a condition"],
  ["ifeq ({{v}},a)", "a,a", "in $(…) or a condition"],
  ["define A\n{{v}}\nendef", "endef\nSHELL = evil", "define or endef"],
  ["a:\n\t{{v}}", "-false", "start a recipe line"],
  ["a:\n\t{{v}}", "+id", "start a recipe line"],
  ["a:\n\t{{v}}", "@id", "start a recipe line"],
  ["a:\n\techo {{v}}", "a\n\tid", "line break"],
  ["a:\n\techo # {{v}}\n\tb", "a\\", "line break"],
  ["a:\n\techo ${{v}}", "B", "follow a $"],
  ["a:\n\techo $(dir {{v}})", "a b", "in $(…) or a condition"],
  ["A = " + "$(a ".repeat(66) + "{{v}}", "a", "nested too deeply"],
];

export const escaped = [
  ["A = {{v}}", "$(shell id)", "A = $$(shell id)"],
  ["A = {{v}}", "a#b", "A = a\\#b"],
  ["A = {{v}}\nB = 1", "a\\", "A = a\\$()\nB = 1"],
  ["A != echo {{v}}", "a;id", "A != echo 'a;id'"],
  ["a:\n\techo {{v}}", "$(id);b", "a:\n\techo '$$(id);b'"],
  ["# {{v}}\nB = 1", "a\nA = 1\\", "# a\n# A = 1\\ \nB = 1"],
];
