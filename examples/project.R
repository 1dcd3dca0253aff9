# Project the synthetic example along a macro path. It needs the packages httr and jsonlite.
library(httr)

url <- Sys.getenv("SECTORAL_URL", "http://127.0.0.1:8000")
key <- Sys.getenv("SECTORAL_API_KEY")

sectoral <- function(verb, path, ..., headers = NULL) {
  if (nzchar(key)) headers <- c(headers, Authorization = paste("Bearer", key))
  response <- RETRY(verb, paste0(url, path), add_headers(.headers = c(headers, Prefer = "wait=30")), ...,
                    terminate_on = setdiff(400:499, 429))
  answer <- jsonlite::fromJSON(content(response, "text", encoding = "UTF-8"))
  if (http_error(response)) stop(answer$detail, call. = FALSE)
  answer
}

request <- list(
  dataset_id = "example",
  horizon = 2,
  macro = data.frame(year = 2017:2018, gva = c(780000, 850000))
)
job <- sectoral(
  "POST", "/v1/jobs/projection", content_type_json(),
  # Without `digits = NA`, jsonlite rounds to four decimals.
  body = jsonlite::toJSON(request, auto_unbox = TRUE, digits = NA),
  # With this key a retry finds the first attempt's job. Unlike sample(), tempfile() ignores set.seed().
  headers = c("Idempotency-Key" = basename(tempfile(format(Sys.time(), "%Y%m%d%H%M%S"))))
)
while (job$status %in% c("queued", "running")) job <- sectoral("GET", paste0("/v1/jobs/", job$id))
if (job$status != "succeeded") stop("The job is ", job$status, ". ", job$error$detail, call. = FALSE)

for (text in job$result$warnings$message) message("Warning: ", text)
gva <- do.call(cbind, job$result$years$gva)
dimnames(gva) <- list(job$result$sectors$code, job$result$years$year)
print(round(gva))
