# Builds the debug APK. It passes actionlint, but it has never run.
name: APK

on:
  workflow_dispatch:
    inputs:
      accept_sdk_licence:
        description: I accept the Android SDK's licence
        type: boolean
        required: true
        default: false

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 180 # Python, NumPy and OpenCV are compiled from source
    steps:
      - name: Stop unless the licence is accepted
        if: ${{ !inputs.accept_sdk_licence }}
        run: echo "::error::The build downloads the Android SDK, whose licence you must accept" && exit 1

      - uses: actions/checkout@v5
        with:
          persist-credentials: false

      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"

      - uses: actions/setup-java@v5
        with:
          distribution: temurin
          java-version: "17"

      - name: Install the system packages
        run: |
          sudo apt-get update
          sudo apt-get install -y zip unzip autoconf automake autopoint cmake gettext libtool \
            libltdl-dev pkg-config libffi-dev libncurses-dev libssl-dev zlib1g-dev

      - name: Make room
        run: sudo rm -rf /usr/local/lib/android # Buildozer fetches an SDK and an NDK of its own

      - name: Build
        env:
          APP_ANDROID_ACCEPT_SDK_LICENSE: "true"
        shell: bash
        run: |
          unset "${!ANDROID_@}"
          make apk 2>&1 | tee apk.log

      - name: Check that the APK holds the runtime and the app
        run: |
          unzip -l bin/*.apk > contents.txt
          for file in lib/arm64-v8a/libonnxruntime.so lib/arm64-v8a/libopencv_core.so assets/private.tar; do
            grep -F "$file" contents.txt
          done

      - uses: actions/upload-artifact@v5
        with:
          name: focalfmt-apk
          path: bin/*.apk
          if-no-files-found: error

      - uses: actions/upload-artifact@v5
        if: ${{ failure() }}
        with:
          name: build-log
          path: apk.log
