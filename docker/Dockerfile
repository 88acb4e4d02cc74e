# From the root of the checkout: docker build --file docker/Dockerfile --tag smgw .

# The full image has the compiler that better-sqlite3 needs.
FROM node:22-bookworm AS build
WORKDIR /app
COPY package.json package-lock.json tsconfig.json tsconfig.build.json ./
COPY src src
# The package's prepare script builds dist/.
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
COPY certs certs
COPY logs-schema logs-schema
COPY profiles profiles
COPY src/console/browser/styles src/console/browser/styles
RUN chmod +x dist/cli/main.js && ln -s /app/dist/cli/main.js /usr/local/bin/smgw && install -d -o 1000 -g 1000 /data
# The image's user "node", by number so that Kubernetes can check runAsNonRoot.
USER 1000:1000
WORKDIR /data
VOLUME /data
ENTRYPOINT ["smgw"]
CMD ["--help"]
