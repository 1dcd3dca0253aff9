#!/bin/sh
# Project the synthetic example along a macro path, and save the result here. It needs curl 7.76 or later, and jq.
set -eu
url=${SECTORAL_URL:-http://127.0.0.1:8000}

call() {
    curl --silent --show-error --fail-with-body ${SECTORAL_API_KEY:+--oauth2-bearer "$SECTORAL_API_KEY"} "$@"
}

refused() {
    printf '%s\n' "$job" | jq -r '.detail // .error.detail // .status' >&2
    exit 1
}

# With an idempotency key, a retry finds the first attempt's job.
key=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
job=$(call "$url/v1/jobs/projection" --retry 3 -H "Idempotency-Key: $key" -H 'Content-Type: application/json' -d '{
    "dataset_id": "example",
    "horizon": 2,
    "macro": [{"year": 2017, "gva": 780000}, {"year": 2018, "gva": 850000}]
}') || refused
id=$(printf '%s' "$job" | jq -r 'select(.id).id')

while :; do
    job=$(call "$url/v1/jobs/$id" -H 'Prefer: wait=30') || refused
    case $(printf '%s' "$job" | jq -r .status) in
        succeeded) break ;;
        queued | running) sleep 1 ;;
        *) refused ;;
    esac
done

# Value added: a line for each sector, a column for each year.
printf '%s' "$job" | jq -r '.result | [[.sectors[].code], .years[].gva] | transpose[] | @tsv'
call "$url/v1/projections/$id/export?format=xlsx" -o projection.xlsx
call "$url/v1/projections/$id/report" -o projection.html
