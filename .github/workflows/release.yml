# Builds every target on its own system, runs the smoke test there, and only then signs and publishes.
# Needs the variables FFX_RELEASE_URL, FFX_PUBLIC_KEY and FFX_IMAGE and the secret FFX_PRIVATE_KEY; see docs/install.md.
name: Release

on:
  push:
    tags: ["v*"]

concurrency: release

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      matrix:
        include:
          - { target: x86_64-unknown-linux-gnu, runner: ubuntu-24.04 }
          - { target: aarch64-unknown-linux-gnu, runner: ubuntu-24.04-arm }
          - { target: x86_64-apple-darwin, runner: macos-15-intel }
          - { target: aarch64-apple-darwin, runner: macos-15 }
          - { target: x86_64-pc-windows-msvc, runner: windows-2025, extension: .exe }
    runs-on: ${{ matrix.runner }}
    env:
      OUTPUT: ${{ github.workspace }}/dist/ffx-${{ matrix.target }}${{ matrix.extension }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Install ffmpeg
        run: |
          case $RUNNER_OS in
            Linux) sudo apt-get update && sudo apt-get install -y --no-install-recommends ffmpeg ;;
            macOS) brew install ffmpeg ;;
            Windows) choco install -y ffmpeg ;;
          esac
      - name: Build
        env:
          RELEASE_URL: ${{ vars.FFX_RELEASE_URL }}
          PUBLIC_KEY: ${{ vars.FFX_PUBLIC_KEY }}
        run: |
          case $GITHUB_REF_NAME in *-*) channel=beta ;; *) channel=stable ;; esac
          scripts/build --target ${{ matrix.target }} --output "$OUTPUT" --version "$GITHUB_REF_NAME" \
            --channel $channel --release-url "$RELEASE_URL" --public-key "$PUBLIC_KEY"
      - name: Smoke test
        run: FFX_TEST_PROGRAM=$OUTPUT scripts/deno test --allow-all --no-check tests/packaging/smoke.test.ts
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist/ffx-*

  publish:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: dist/builds
          merge-multiple: true
      - name: Take over the manifests of the last release
        run: |
          mkdir dist/release
          last=$(gh release list --limit 1 --exclude-drafts --json tagName --jq '.[].tagName')
          if [ -n "$last" ]; then
            gh release download "$last" --pattern release.tar --output dist/last.tar
            tar -xf dist/last.tar -C dist/release --wildcards '*/manifest.json'
          fi
      - name: Sign
        env:
          PRIVATE_KEY: ${{ secrets.FFX_PRIVATE_KEY }}
        run: |
          (umask 077 && printf '%s\n' "$PRIVATE_KEY" >"$RUNNER_TEMP/key.pem")
          find dist/builds -type f ! -name '*.json' -exec scripts/release --key "$RUNNER_TEMP/key.pem" {} +
          tar -cf dist/release.tar -C dist/release .
      - name: Publish
        run: |
          case $GITHUB_REF_NAME in *-*) flags=--prerelease ;; *) flags= ;; esac
          gh release create "$GITHUB_REF_NAME" $flags --generate-notes dist/release.tar dist/release/*/*/ffx-*

  image:
    needs: publish
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      packages: write
    env:
      IMAGE: ${{ vars.FFX_IMAGE }}
    steps:
      - uses: actions/checkout@v4
      - uses: docker/setup-qemu-action@v3
      - uses: docker/setup-buildx-action@v3
      - name: Build, try and push
        env:
          IMAGE_USER: ${{ vars.FFX_IMAGE_USER || github.actor }}
          IMAGE_TOKEN: ${{ secrets.FFX_IMAGE_TOKEN || github.token }}
        run: |
          case $GITHUB_REF_NAME in *-*) channel=beta ;; *) channel=latest ;; esac
          npm version --no-git-tag-version --allow-same-version "$GITHUB_REF_NAME"
          docker buildx build --load --tag ffx .
          docker run --rm ffx setup --check
          printf %s "$IMAGE_TOKEN" | docker login "${IMAGE%%/*}" --username "$IMAGE_USER" --password-stdin
          docker buildx build --push --platform linux/amd64,linux/arm64 \
            --tag "$IMAGE:${GITHUB_REF_NAME#v}" --tag "$IMAGE:$channel" .
