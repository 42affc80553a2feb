FROM python:3.11-slim
# Fonts for the scripts that Auricle does not bring itself.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fonts-noto-core \
    && rm -rf /var/lib/apt/lists/*
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt '/source[redis,s3]' \
    && useradd --system --create-home auricle \
    && install --directory --owner auricle --mode 700 /data
USER auricle
ENV AURICLE_HOME=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["auricle"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
