<!-- cpal needs this version. -->
<key>LSMinimumSystemVersion</key><string>14.2</string>
<key>LSApplicationCategoryType</key><string>public.app-category.music</string>
<key>NSMicrophoneUsageDescription</key>
<string>Brasa listens to your guitar through your audio interface, which macOS counts as a microphone.</string>
