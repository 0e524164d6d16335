FROM python:3.11-slim

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONUNBUFFERED=1

# Dependencies first, so that a change to the code does not reinstall them.
COPY requirements.txt /src/
RUN pip install -r /src/requirements.txt
COPY . /src
RUN pip install --no-deps /src && useradd --create-home --uid 10001 tailcore

USER 10001
WORKDIR /home/tailcore
EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["python", "-c", \
    "import http.client as h, os; base = os.environ.get('STREAMLIT_SERVER_BASE_URL_PATH', '').strip('/'); c = h.HTTPConnection('127.0.0.1', 8501, timeout=5); c.request('GET', '/' + (base + '/_stcore/health').lstrip('/')); raise SystemExit(c.getresponse().status != 200)"]

ENTRYPOINT ["tailcore", "app", "--host", "0.0.0.0", "--no-browser"]
