# An image for federates whose command is a SimPy model. Build the tandem image, and then:
#   docker build -t tandem-python docker/python
ARG TANDEM_IMAGE=tandem
ARG PYTHON_IMAGE=python:3.13-slim
FROM ${TANDEM_IMAGE} AS handler

FROM ${PYTHON_IMAGE}
# Add what your model imports. The handler brings the tandem package itself.
RUN python3 -m pip install --no-cache-dir simpy
COPY --from=handler /usr/local/bin/tandem /usr/local/bin/tandem
USER 65532:65532
ENTRYPOINT ["tandem"]
