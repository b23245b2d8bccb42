# For the CPU:
#   docker build --tag crossjoin:0.2.0 .
# With the CUDA back end, which needs nothing at run time but the host's driver, 580 or later:
#   docker build --tag crossjoin:0.2.0-cuda --build-arg CUDA_TOOLKIT=nvidia/cuda:13.0.0-devel-ubuntu22.04 .
ARG BASE=debian:12-slim
ARG CUDA_TOOLKIT=${BASE}

# With no toolkit, the folder is empty, and the build leaves CUDA out.
FROM ${CUDA_TOOLKIT} AS toolkit
RUN mkdir -p /usr/local/cuda

FROM ${BASE} AS build
WORKDIR /source
COPY scripts/setup scripts/
RUN scripts/setup build package
COPY --from=toolkit /usr/local/cuda/ /usr/local/cuda/
COPY . .
RUN scripts/build && cpack --config build/CPackConfig.cmake -B /packages

FROM ${BASE}
COPY --from=build /packages/*.deb /packages/
RUN apt-get update && apt-get install -y --no-install-recommends /packages/*.deb \
    && rm -rf /var/lib/apt/lists/* /packages \
    && install --directory --owner 65532 --group 65532 --mode 700 /var/lib/crossjoin
USER 65532:65532
ENV NVIDIA_DRIVER_CAPABILITIES=compute
# Clients are on the first port. The probes' port has no TLS and serves health alone.
ENV CROSSJOIN_LISTEN=0.0.0.0:50051 CROSSJOIN_HEALTH_LISTEN=0.0.0.0:50052 CROSSJOIN_METRICS_LISTEN=0.0.0.0:9090
EXPOSE 50051 50052 9090
HEALTHCHECK --interval=10s --timeout=3s CMD ["crossjoin", "status", "--health", "--server", "127.0.0.1:50052"]
ENTRYPOINT ["crossjoin-server"]
