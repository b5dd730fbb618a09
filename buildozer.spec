# Build with `make apk`, which first gathers the app's files in source.dir.

[app]
title = focalfmt
package.domain = org.focalfmt
package.name = app
version.regex = \nversion = "(.*)"
version.filename = pyproject.toml

source.dir = build/android/app
source.include_exts = py,onnx,html,js
icon.filename = build/android/icon.png
presplash.filename = build/android/icon.png
android.presplash_color = #000000

# python-for-android cannot resolve what these depend on, so typing_extensions is named for pyfive.
# Later releases of pyfive import compiled packages.
requirements = python3,kivy,pyjnius,numpy,opencv,pillow,pyfive==1.1.2,typing_extensions,tifffile==2026.3.3

# From 1.29 on, ONNX Runtime's archive is reported to ask for the INTERNET permission.
android.gradle_dependencies = com.microsoft.onnxruntime:onnxruntime-android:1.28.0
# AndroidX brings two Kotlin libraries that hold the same classes, which stops Gradle.
android.enable_androidx = False
android.add_src = mobile_app/android/java

orientation = portrait, landscape, portrait-reverse, landscape-reverse
fullscreen = 0
android.permissions = android.permission.CAMERA
android.allow_backup = False
android.manifest.launch_mode = singleTask
android.manifest.intent_filters = mobile_app/android/manifest/intent_filters.xml
android.extra_manifest_xml = mobile_app/android/manifest/features.xml
p4a.hook = mobile_app/android/manifest/hook.py

# The workflow overrides this, once whoever starts it has accepted the licence.
android.accept_sdk_license = False
android.archs = arm64-v8a
android.api = 36
android.minapi = 26
android.ndk = 28c
android.ndk_api = 26
# Release 2026.5.9, which recommends that NDK. Buildozer clones the branch, and resets it to the commit.
p4a.branch = master
p4a.commit = 58d21141f17c889bf8585f5665921d72028f8831

[buildozer]
log_level = 2
