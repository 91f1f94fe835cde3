<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="zh_CN">
<context>
    <name>ChapterList</name>
    <message>
        <source>Chapters</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Chapter {}</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>Commands</name>
    <message>
        <source>Ne&amp;w</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Open…</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Save</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Save &amp;As…</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>E&amp;xport…</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Quit</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Undo</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Redo</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Cu&amp;t</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Copy</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Paste</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Select &amp;All</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>C&amp;hoose a Reading</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>C&amp;lear Edits</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Personal &amp;Dictionary…</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Pr&amp;eferences…</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Play</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Play from the C&amp;ursor or Selection</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>S&amp;top</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Pre&amp;vious Sentence</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Ne&amp;xt Sentence</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Repeat the Sentence</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Previous C&amp;hapter</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Next Ch&amp;apter</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Speak the &amp;Clipboard</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Slower</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Faster</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Normal Rate</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Pinyin</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Pause &amp;Marks</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Speech &amp;Editor</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Chapters</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Larger Text</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Smaller Text</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;About</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Pause</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;File</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Edit</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Speech</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;View</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Help</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>Dialogs</name>
    <message>
        <source>About</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Offline Mandarin text-to-speech that phrases anew at each rate.

The program is under the MIT licence. The voice and the models are under CC BY-SA 4.0, with credit to the hsk-sentences-audio project, Mozilla Common Voice and CC-CEDICT.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>DictionaryDialog</name>
    <message>
        <source>Personal Dictionary</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Search</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Search words or pinyin</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Word</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Pinyin</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Add</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Hear</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Remove</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Undo Remove</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Try Again</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Word:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Pinyin:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Ch&amp;ange</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>That is not pinyin with tones: write it as “yin2 hang2” or “yín háng”</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>No words yet. Add a name or a term above, and it will be read your way in every text.</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>The file is left as it is until it has been mended.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>DictionaryTable</name>
    <message>
        <source>Loading…</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Entries</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>No entry matches.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>DraftFinder</name>
    <message>
        <source>Some unsaved text is damaged: look for it in “{}” with an editor.</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>A newer tts-app has left unsaved text: open that release to recover it.</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Some unsaved text cannot be read ({0}): check “{1}”.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>DraftKeeper</name>
    <message>
        <source>Unsaved text cannot be kept safe ({}): save it yourself.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>EncodingMenu</name>
    <message>
        <source>Reopen with E&amp;ncoding</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Encodings</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;GB18030 (Simplified Chinese, GBK)</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Big5 (Traditional Chinese)</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>ExportCheck</name>
    <message>
        <source>This text cannot be fitted to {0}: give a length from {1} to {2}</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>ExportDestination</name>
    <message>
        <source>File name</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Browse…</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Browse</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Format</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Subtitles</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>None</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Saved beside the sound, under the same name</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>The file has no name: type one after the folder</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>File &amp;name:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Format:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Subtitles:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Sound files ({})</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Export To</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Choose</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>ExportDialog</name>
    <message>
        <source>Export</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Export</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Replace</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>“{}” already exists. Replace it?</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{} files already exist. Replace them?</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>“{}” is the document that you have open. To keep it, cancel and choose another name.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>ExportStatus</name>
    <message>
        <source>Export progress</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Cancel the export</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Saved {}</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Saved {0} files in {1}</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Export cancelled</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Export failed</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>ExportTiming</name>
    <message>
        <source>Timing</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>At the slider’s rate</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Fit to a length</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Repeat each sentence, for study</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Timing:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Length:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Rates:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>each sentence is said at these in turn</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Gap:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>seconds of silence after each</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>F&amp;astest:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>syllables a second, to fit a short cue</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Dub: start each cue at its time</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>measuring the text…</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>A file for each of the {} &amp;chapters</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>A file for each chapter</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>there is nothing to read</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>from {0} to {1}</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>That is not a length: give minutes and seconds, such as 1:30</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>There are no rates to repeat at: give some, such as {}</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>A length to fit is for one file</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>Exporter</name>
    <message>
        <source>And {} more: raise the fastest rate, or shorten those cues</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>FileDialogs</name>
    <message>
        <source>Open</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Documents</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>All files</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>“{}” already exists. Replace it?</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Save As</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Text with its edits</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>“{}” has changed since it was opened here. Replace it?</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Unsaved Changes</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>“{}” has changes that are not saved. Save them?</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Save</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Discard</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Replace</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Replace File</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>FileReader</name>
    <message>
        <source>“{}” is not there: it may have been moved, renamed or deleted.</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{0}: it looks like {1}, so choose that in Reopen with Encoding</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{}: try Reopen with Encoding, in the File menu</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>Files</name>
    <message>
        <source>Recover &amp;Unsaved Text</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Untitled</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Another window has recovered that text.</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>There is unsaved text from before: choose Recover Unsaved Text in the File menu.</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Only one file can be open at a time, so the first was taken.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>Loudspeaker</name>
    <message>
        <source>“{}” is not available, so the default sound device is used: connect it, or choose another</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>Notice</name>
    <message>
        <source>Dismiss</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>Notices</name>
    <message>
        <source>No Chinese font is installed, so the text shows as boxes: install one (fonts-wqy-microhei on Debian and Ubuntu). Speech is not affected.</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{} and {} more</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>These characters cannot be read, and were left out: {}</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>PlanCommands</name>
    <message>
        <source>&amp;Hear the phrase</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>H&amp;igher</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Lower</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>L&amp;onger</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Shorter</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Lon&amp;ger pause</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Shor&amp;ter pause</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Reset the syllable</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Reset the s&amp;entence</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Pre&amp;vious sentence</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Next sentence</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Hear</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Reset</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Reset sentence</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Remove the &amp;pause</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Add a &amp;pause</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Remove pause</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Add pause</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>PlanFrame</name>
    <message>
        <source>Drag a curve or an edge · Double-click an edge for a pause · Right-click for more</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>← → choose · ↑ ↓ pitch · + − length · P pause · [ ] its length · Space hear</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Speech editor</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>PlanPanel</name>
    <message>
        <source>The pitch and timing of each sentence appear here, for you to adjust.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>PlanReadout</name>
    <message>
        <source>{:.0f} Hz</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{} ({:+g} semitones)</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{:.0f} ms</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{} (×{:g})</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{:.0f} dB</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>pause removed</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>pause {:.0f} ms (edited)</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>pause {:.0f} ms</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>runs into the next</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>joined to the next</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>ends a word, and the pitch resets</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>ends a word, with a pause</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>ends a word, drawn out</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>ends a phrase</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>ends a sentence</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>PlanView</name>
    <message>
        <source>{} Hz</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>dB</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{:g} s</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{:.0f} ms</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Pitch and timing of the sentence</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Time</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>PreferencesDialog</name>
    <message>
        <source>Preferences</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Speech</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Folder…</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Choose a voice&apos;s folder</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Voice:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Voice</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Choose a folder that holds voice.json.</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source> semitones</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Pitch:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Pitch</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Sound</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Vol&amp;ume:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Volume</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Output device:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Output device</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Appearance</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source> points</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Text &amp;size:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Text size</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Same as the system</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Light</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Dark</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Theme:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Theme</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Language:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Language</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>The language changes when tts-app next starts.</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Choose a Voice&apos;s Folder</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>System default</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{} (not connected)</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>RateSlider</name>
    <message>
        <source>Speaking rate</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Slow</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Normal</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Fast</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{:.1f} syllables a second</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{:.1f} s</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>{} min {} s</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>about {0} h {1} min</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>about {1} min</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Speaking &amp;rate</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>ReadingMenu</name>
    <message>
        <source>Readings</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Always read “{}” as:</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Read “{}” here as:</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>ReadingPrompt</name>
    <message>
        <source>Other Reading</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Pinyin with tones, such as “yin2 hang2” or “yín háng”.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>ReadingSection</name>
    <message>
        <source>Looking up readings…</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Other Reading…</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Auto&amp;matic Reading</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Al&amp;ways Read {} As</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>RecentMenu</name>
    <message>
        <source>Open &amp;Recent</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Recent files</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Clear List</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>Settings</name>
    <message>
        <source>The settings are from a newer tts-app, so changes are not kept: upgrade tts-app.</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>The settings cannot be kept ({0}): check that “{1}” can be written to.</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>The settings were damaged, and have been reset. The old ones are in “{}”.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>StoredDelivery</name>
    <message>
        <source>The voice “{}” is not there, so the default voice reads: choose another in Preferences.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>TextBox</name>
    <message>
        <source>Text to speak</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Type or paste Chinese text here.</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>TextEditor</name>
    <message>
        <source>Cu&amp;t</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Copy</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>&amp;Paste</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Select &amp;All</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>Worker</name>
    <message>
        <source>Something went wrong ({}): try again</source>
        <translation type="unfinished"></translation>
    </message>
</context>
<context>
    <name>_Rows</name>
    <message>
        <source>Word</source>
        <translation type="unfinished"></translation>
    </message>
    <message>
        <source>Pinyin</source>
        <translation type="unfinished"></translation>
    </message>
</context>
</TS>
