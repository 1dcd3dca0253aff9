FROM python:3.11-slim AS build
WORKDIR /source
COPY requirements.txt ./
RUN python -m venv /opt/sectoral && /opt/sectoral/bin/pip install --no-cache-dir --no-deps -r requirements.txt
COPY pyproject.toml README.md ./
COPY api_schemas api_schemas
COPY migrations migrations
COPY service service
RUN /opt/sectoral/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home sectoral
COPY --from=build /opt/sectoral /opt/sectoral
ENV PATH=/opt/sectoral/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/sectoral
EXPOSE 8000
CMD ["sectoral", "serve", "--host", "0.0.0.0", "--port", "8000"]
