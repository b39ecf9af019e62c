ARG GO_IMAGE=golang:1.26

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY . .
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -o /forecast_exporter \
    -ldflags "-s -w -X github.com/prometheus/common/version.Version=${VERSION}" .

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /forecast_exporter /bin/forecast_exporter
COPY config.yaml /etc/forecast_exporter/config.yaml
WORKDIR /etc/forecast_exporter
USER 65534:65534
EXPOSE 9797
ENTRYPOINT ["/bin/forecast_exporter"]
