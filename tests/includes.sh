#!/bin/bash
# Includes point one way. Prints each include that does not, and fails if there is one.
status=0

# allow FOLDER ALLOWED: the folders whose headers the files of FOLDER may include, beside its own.
allow() {
    if grep -rnE --include='*.[ch]' '^\s*#\s*include\s*"' "$1" | grep -vE "include\s*\"($1$2)/[^.]"; then
        echo "$1/ may not include these" >&2
        status=1
    fi
}

allow solver ''
allow results ''
allow reference '|solver'
allow plots '|results'
allow studies '|solver|reference|results|plots'
if grep -rnE --include='*.[ch]' '#\s*include\s*<(sqlite3|ini)\.h>' solver reference; then
    echo "solver/ and reference/ know nothing of SQLite or study files" >&2
    status=1
fi
exit $status
