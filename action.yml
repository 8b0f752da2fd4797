name: faultcast gate
description: Fail a build when the faults that remain break a limit.
inputs:
  arguments:
    description: The flags of `faultcast analyze`, quoted as in a shell, such as `--limit 300`.
    required: true
  source:
    description: A project's address or an export. By default, this repository's issues. Empty, with `--product`.
    default: ${{ github.server_url }}/${{ github.repository }}
  token:
    description: It needs to read contents, issues and pull requests.
    default: ${{ github.token }}
  checkout:
    description: Whether to check out the repository. If false, an earlier step must, with `fetch-depth` 0.
    default: "true"
runs:
  using: composite
  steps:
    - if: inputs.checkout == 'true'
      uses: actions/checkout@v4
      with:
        fetch-depth: 0 # Faults are dated from the whole history, and releases from the tags.
        token: ${{ inputs.token }}
        persist-credentials: false
    - id: python
      uses: actions/setup-python@v5
      with:
        python-version: "3.11"
        update-environment: false
    - id: cache
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/cache/faultcast
        key: faultcast-${{ github.job }}-${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: faultcast-${{ github.job }}-
    - name: Install faultcast
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        if ! command -v cloc && ! command -v tokei; then
          sudo apt-get update -qq
          sudo apt-get install -y -qq --no-install-recommends cloc
        fi
        "$PYTHON" -m venv "$RUNNER_TEMP/faultcast"
        "$RUNNER_TEMP/faultcast/bin/pip" install --quiet --constraint "$GITHUB_ACTION_PATH/constraints.txt" "$GITHUB_ACTION_PATH"
    - name: Judge the limits
      shell: bash
      env:
        ARGUMENTS: ${{ inputs.arguments }}
        SOURCE: ${{ inputs.source }}
        GITHUB_TOKEN: ${{ inputs.token }}
        XDG_CACHE_HOME: ${{ runner.temp }}/cache
      run: |
        # xargs splits quoted flags as a shell would, but expands and runs nothing.
        words=$(xargs printf '%s\n' <<<"$ARGUMENTS")
        mapfile -t flags <<<"$words"
        if [ "$SOURCE" = "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" ]; then
          flags=(--tracker github "${flags[@]}")
        fi
        "$RUNNER_TEMP/faultcast/bin/faultcast" analyze ${SOURCE:+"$SOURCE"} --repository . \
          --fail-on-undetermined --markdown "$GITHUB_STEP_SUMMARY" "${flags[@]}"
    - if: always() && steps.cache.outcome == 'success' # actions/cache would save nothing after a failed gate.
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/cache/faultcast
        key: ${{ steps.cache.outputs.cache-primary-key }}
