# For the CPU:
#   docker build --tag crossjoin .
# With the CUDA back end, which needs nothing at run time but the host's driver:
#   docker build --tag crossjoin:cuda --target cuda .
ARG BASE=debian:12-slim
ARG CUDA_TOOLKIT=nvidia/cuda:13.0.0-devel-ubuntu22.04

FROM ${CUDA_TOOLKIT} AS toolkit

FROM ${BASE} AS source
WORKDIR /source
COPY scripts/setup scripts/
RUN scripts/setup build package
COPY . .

FROM source AS build-cpu
RUN scripts/build && cpack --config build/CPackConfig.cmake -B /packages

FROM source AS build-cuda
COPY --from=toolkit /usr/local/cuda /usr/local/cuda
RUN scripts/build && cpack --config build/CPackConfig.cmake -B /packages

FROM ${BASE} AS runtime
# Clients are on the first port. The probes' port has no TLS and serves health alone.
ENV CROSSJOIN_LISTEN=0.0.0.0:50051 CROSSJOIN_HEALTH_LISTEN=0.0.0.0:50052 CROSSJOIN_METRICS_LISTEN=0.0.0.0:9090
EXPOSE 50051 50052 9090
HEALTHCHECK --interval=10s --timeout=3s CMD ["crossjoin", "status", "--health", "--server", "127.0.0.1:50052"]
ENTRYPOINT ["crossjoin-server"]

FROM runtime AS cuda
ENV NVIDIA_VISIBLE_DEVICES=all NVIDIA_DRIVER_CAPABILITIES=compute
COPY --from=build-cuda /packages/*.deb /packages/
RUN apt-get update && apt-get install -y --no-install-recommends /packages/*.deb \
    && rm -rf /var/lib/apt/lists/* /packages
USER 65532:65532

FROM runtime AS cpu
COPY --from=build-cpu /packages/*.deb /packages/
RUN apt-get update && apt-get install -y --no-install-recommends /packages/*.deb \
    && rm -rf /var/lib/apt/lists/* /packages
USER 65532:65532
