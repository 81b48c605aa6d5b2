# docs/guides/nas.md says how to run this image.
ARG BASE=debian:trixie-slim

FROM ${BASE} AS build
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates npm
WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --omit=dev --no-audit --no-fund
COPY . .
RUN mkdir -p /opt/ffx && cp node_modules/@deno/*/deno scripts/lib/launch.sh /opt/ffx/ \
 && /opt/ffx/deno run --allow-all --quiet scripts/packaging/bundle.ts /source /opt/ffx container

FROM ${BASE}
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates cpulimit ffmpeg \
 && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb
COPY --from=build /opt/ffx /opt/ffx
COPY docker/ffx /usr/local/bin/ffx
ENV FFX_HOME=/config LANG=C.UTF-8 PUID=1000 PGID=1000 UMASK=022
VOLUME /config
WORKDIR /media
ENTRYPOINT ["ffx"]
CMD ["watch", "/media", "--fix"]
