FROM node:22-bookworm-slim AS build
WORKDIR /opt/tandem
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY scripts/build.js scripts/
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
# libusrsctp2 is the fast SCTP engine in user space.
ARG MORE_PACKAGES=
RUN apt-get update \
  && apt-get install -y --no-install-recommends libusrsctp2 $MORE_PACKAGES \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node /var/lib/tandem \
  && ln -s /opt/tandem/bin/tandem.js /usr/local/bin/tandem
COPY --from=build /opt/tandem/node_modules /opt/tandem/node_modules
COPY --from=build /opt/tandem/dist /opt/tandem/dist
COPY package.json LICENSE /opt/tandem/
COPY bin /opt/tandem/bin
COPY config /opt/tandem/config
ENV NODE_ENV=production
USER node
WORKDIR /var/lib/tandem
EXPOSE 8080
ENTRYPOINT ["tandem"]
CMD ["run", "/etc/tandem/node.yaml"]
