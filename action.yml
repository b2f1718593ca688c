name: hlsl-lab
description: Checks HLSL as fxc would, compares cbuffers with host structs, and audits the lighting. It needs no GPU.
inputs:
  path:
    description: The folder or file with the shaders.
    default: .
  host:
    description: The folder or file with the C++, C# or Rust structs.
    default: .
  audit:
    description: Whether to test the laws of lighting too.
    default: "true"
runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        echo "hash=$(find Cargo.* build.rs src shaders assets -type f -print0 | sort -z | xargs -0 cat | sha256sum | cut -c 1-32)" >>"$GITHUB_OUTPUT"
    - id: cache
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/hlsl-lab
        key: hlsl-lab-${{ runner.os }}-${{ steps.source.outputs.hash }}
    - if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: |
        CARGO_TARGET_DIR=$RUNNER_TEMP/hlsl-lab-build "$GITHUB_ACTION_PATH/scripts/run" --version
        install -D "$RUNNER_TEMP/hlsl-lab-build/debug/hlsl-lab" "$RUNNER_TEMP/hlsl-lab/hlsl-lab"
    # Saved now, since a failed check would keep it from being saved at the end.
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/hlsl-lab
        key: hlsl-lab-${{ runner.os }}-${{ steps.source.outputs.hash }}
    - shell: bash
      env:
        SHADERS: ${{ inputs.path }}
        HOST: ${{ inputs.host }}
        AUDIT: ${{ inputs.audit }}
      run: |
        status=0
        "$RUNNER_TEMP/hlsl-lab/hlsl-lab" check "$SHADERS" --host "$HOST" --format github || status=$?
        [[ $AUDIT != true ]] || "$RUNNER_TEMP/hlsl-lab/hlsl-lab" audit "$SHADERS" --format github || status=$?
        exit "$status"
