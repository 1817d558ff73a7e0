#!/bin/sh
# Writes the fixtures, with ImageMagick and libjpeg's jpegtran.
set -e
picture() { convert -seed 1 -size 37x27 plasma:red-cyan -strip -quality 85 -sampling-factor "$1" jpg:-; }
picture 1x1 >444.jpg
picture 2x1 >422.jpg
picture 1x2 >440.jpg
picture 2x2 | jpegtran -restart 2B >restarts.jpg
