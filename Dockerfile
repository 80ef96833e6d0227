# Any image with Node 20 or later, npm and a shell will do.
ARG BASE=node:22-slim

FROM ${BASE} AS build
WORKDIR /opt/lanscan
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY bin bin
COPY scripts scripts
COPY src src
# All but koffi is bundled.
RUN node scripts/build.js && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE}
WORKDIR /opt/lanscan
COPY package.json LICENSE ./
COPY bin bin
COPY --from=build /opt/lanscan/node_modules node_modules
COPY --from=build /opt/lanscan/dist dist
RUN ln -s /opt/lanscan/bin/lanscan.js /usr/local/bin/lanscan && install -d -m 700 -o 1000 -g 1000 /var/lib/lanscan

USER 1000:1000
ENV LANSCAN_STATE_DIR=/var/lib/lanscan
VOLUME /var/lib/lanscan
HEALTHCHECK --interval=60s --timeout=15s --start-period=30s CMD ["lanscan", "daemon", "--health"]
ENTRYPOINT ["lanscan"]
CMD ["daemon"]
