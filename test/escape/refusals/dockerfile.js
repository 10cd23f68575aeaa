// ../refusals.test.js runs this table, and explains it.
export const destination = "Dockerfile";
export const modes = ["exact", "dockerfile"];

export const refused = [
  ["ENV A={{v}}", "a\0", "NUL"],
  ["{{v}} a", "USER root\nRUN", "part of a name"],
  ["\\ {{v}}", "a", "part of a name"],
  ["ENV {{v}}=1", "A=1 B", "part of a name"],
  ["COPY --from={{v}} a b", "x --chown=0", "a plain word or path"],
  ["COPY {{v}} /b", "a /etc", "a plain word or path"],
  ["COPY {{v}} /b", "--from=x", "a plain word or path"],
  ["COPY {{v}} /b", "<<A", "a plain word or path"],
  ["MAINTAINER {{v}}\nUSER app", "a\\", "a plain word or path"],
  ["ENV A={{v}}", "a\nUSER root", "line break"],
  ["RUN echo {{v}}", "a\nUSER root", "line break"],
  ["RUN a \\\n# {{v}}\n  b", "c\nUSER root", "line break"],
  ["RUN cat {{v}} <<END\nEND\n", "a\nUSER root", "line break"],
  ["ENV A=${{v}}", "B", "follow a $"],
  ["FROM $A{{v}}", "B", "whose name it would lengthen"],
  ['COPY ["${{v}}", "/b"]', "A", "follow a $"],
  ["COPY <<END /a\n${{v}}\nEND\n", "A", "follow a $"],
  ['CMD ["\\{{v}}"]', "n", "follow a backslash"],
  ["COPY <<END /a\n{{v}}\nEND\n", "END\nUSER root", "would end it or lose a tab"],
  ["COPY <<-END /a\n{{v}}\nEND\n", "\ta", "would end it or lose a tab"],
  ["RUN <<END\necho {{v}}\nEND\n", "a\nEND\nUSER root", "would end it or lose a tab"],
  ["RUN <<END\n#!/usr/bin/python\nprint({{v}})\nEND\n", "exit()", "a plain word or path"],
  ['SHELL ["pwsh"]\nRUN echo {{v}}', "a;b", "a plain word or path"],
  ["# escape=`\nRUN echo {{v}}", "a&b", "a plain word or path"],
  ['# escape=`\nWORKDIR "{{v}}"', "C:\\", "a plain word or path"],
];

export const escaped = [
  ["RUN echo {{v}}", "a;id", "RUN echo 'a;id'"],
  ["ENV A={{v}}", "1 B=$C", 'ENV A="1 B=\\$C"'],
  ["ENV A={{v}}\nUSER app", "a\\", 'ENV A="a\\\\"\nUSER app'],
  ["LABEL a='{{v}}'", "' b='", `LABEL a="' b='"`],
  ['CMD ["{{v}}"]', 'a", "b\n', 'CMD ["a\\", \\"b\\n"]'],
  ["COPY <<END /a\n{{v}}\nEND\n", "$A", "COPY <<END /a\n\\$A\nEND\n"],
  ["# {{v}}", "a\nUSER root", "# a\n# USER root"],
  ["COPY a \\\n# {{v}}\n  b", "c\nUSER root", "COPY a \\\n# c\n# USER root\n  b"],
];
