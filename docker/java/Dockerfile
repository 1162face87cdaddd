# An image for federates in Java or JaamSim. Build the tandem image, and then:
#   docker build -t tandem-java docker/java
ARG TANDEM_IMAGE=tandem
ARG JAVA_IMAGE=eclipse-temurin:17-jdk
FROM ${TANDEM_IMAGE} AS handler

# A JDK, as the handler compiles the client and the plug-in itself. JaamSim also needs fontconfig and a font,
# even with no window. Mount JaamSim's jar, and name it in TANDEM_JAAMSIM.
FROM ${JAVA_IMAGE}
COPY --from=handler /usr/local/bin/tandem /usr/local/bin/tandem
USER 65532:65532
ENTRYPOINT ["tandem"]
