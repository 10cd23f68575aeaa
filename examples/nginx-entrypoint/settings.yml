greeting: Hello; world
maxBody: 10m
