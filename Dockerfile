# Any Debian-based image with Node and npm.
ARG BASE_IMAGE=node:26-slim

FROM ${BASE_IMAGE} AS source
WORKDIR /build
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --include=dev --no-audit --no-fund
COPY . .

FROM source AS compile
# Another system's, such as linux-x64-musl for Alpine. The default is the base image's own.
ARG TARGET
RUN node scripts/executable.js ${TARGET:+--target "$TARGET"} \
  && install -D -m 755 build/tmpltr* /compiled/tmpltr \
  && install -m 644 build/LICENSES.txt /compiled/

# Only the executable and its licences, for COPY --from: docker build --target executable -t tmpltr-executable .
FROM scratch AS executable
COPY --from=compile /compiled/ /

FROM source AS build
# The tarball holds its dependencies. Modes come from the checkout, whose umask may shut other users out.
RUN npm pack --loglevel=warn \
  && npm install --global --prefix /installed --offline --ignore-scripts ./tmpltr-*.tgz \
  && chmod -R a+rX /installed

FROM ${BASE_IMAGE}
# A mounted repository rarely belongs to the container's user, and git would refuse it to hooks and as a source.
RUN (command -v git || (apt-get update && apt-get install -y --no-install-recommends ca-certificates git)) \
  && rm -rf /var/lib/apt/lists/* \
  && git config --system safe.directory '*'
COPY --from=build /installed /usr/local

# Run as root, new files take the owner of their folder.
ENV TMPLTR_INHERIT_OWNER=1
WORKDIR /usr/src
ENTRYPOINT ["tmpltr"]
CMD []
