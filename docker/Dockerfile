# From the root of the repository: docker build -f docker/Dockerfile -t tandem .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN GOFLAGS="-trimpath -buildvcs=false" sh docker/stage.sh /staged

# build-without-pulling.sh uses the rest of this file too.
FROM scratch
COPY --from=build /staged/fixed /
COPY --from=build --chown=65532:65532 /staged/writable /
ENV PATH=/usr/local/bin
USER 65532:65532
ENTRYPOINT ["tandem"]
