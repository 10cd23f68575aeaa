# Build the first image from tmpltr's own Dockerfile: docker build --target executable -t tmpltr-executable .
ARG EXECUTABLE=tmpltr-executable
ARG BASE_IMAGE=nginx:stable
FROM ${EXECUTABLE} AS tmpltr

FROM ${BASE_IMAGE}
COPY --from=tmpltr /tmpltr /usr/local/bin/
COPY . /srv/config
WORKDIR /srv/config
ENV LISTEN=80
ENTRYPOINT ["sh", "entrypoint.sh"]
CMD []
