<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="zh_CN">
<context>
    <name>ChapterList</name>
    <message>
        <source>Chapters</source>
        <translation>章节</translation>
    </message>
    <message>
        <source>Chapter {}</source>
        <translation>第 {} 章</translation>
    </message>
</context>
<context>
    <name>Commands</name>
    <message>
        <source>Ne&amp;w</source>
        <translation>新建(&amp;W)</translation>
    </message>
    <message>
        <source>&amp;Open…</source>
        <translation>打开(&amp;O)…</translation>
    </message>
    <message>
        <source>Open Recor&amp;ding…</source>
        <translation>打开录音(&amp;D)…</translation>
    </message>
    <message>
        <source>&amp;Close Recording</source>
        <translation>关闭录音(&amp;C)</translation>
    </message>
    <message>
        <source>&amp;Save</source>
        <translation>保存(&amp;S)</translation>
    </message>
    <message>
        <source>Save &amp;As…</source>
        <translation>另存为(&amp;A)…</translation>
    </message>
    <message>
        <source>E&amp;xport…</source>
        <translation>导出(&amp;X)…</translation>
    </message>
    <message>
        <source>&amp;Quit</source>
        <translation>退出(&amp;Q)</translation>
    </message>
    <message>
        <source>&amp;Undo</source>
        <translation>撤销(&amp;U)</translation>
    </message>
    <message>
        <source>&amp;Redo</source>
        <translation>重做(&amp;R)</translation>
    </message>
    <message>
        <source>Cu&amp;t</source>
        <translation>剪切(&amp;T)</translation>
    </message>
    <message>
        <source>&amp;Copy</source>
        <translation>复制(&amp;C)</translation>
    </message>
    <message>
        <source>&amp;Paste</source>
        <translation>粘贴(&amp;P)</translation>
    </message>
    <message>
        <source>Select &amp;All</source>
        <translation>全选(&amp;A)</translation>
    </message>
    <message>
        <source>C&amp;hoose a Reading</source>
        <translation>选择读音(&amp;H)</translation>
    </message>
    <message>
        <source>Empha&amp;sise</source>
        <translation>强调(&amp;S)</translation>
    </message>
    <message>
        <source>C&amp;lear Edits</source>
        <translation>清除语音调整(&amp;L)</translation>
    </message>
    <message>
        <source>Re&amp;view Readings…</source>
        <translation>检查读音(&amp;V)…</translation>
    </message>
    <message>
        <source>Personal &amp;Dictionary…</source>
        <translation>个人词典(&amp;D)…</translation>
    </message>
    <message>
        <source>Pr&amp;eferences…</source>
        <translation>偏好设置(&amp;E)…</translation>
    </message>
    <message>
        <source>&amp;Play</source>
        <translation>播放(&amp;P)</translation>
    </message>
    <message>
        <source>Play from the C&amp;ursor or Selection</source>
        <translation>从光标处播放或播放所选内容(&amp;U)</translation>
    </message>
    <message>
        <source>S&amp;top</source>
        <translation>停止(&amp;T)</translation>
    </message>
    <message>
        <source>Pre&amp;vious Sentence</source>
        <translation>上一句(&amp;V)</translation>
    </message>
    <message>
        <source>Ne&amp;xt Sentence</source>
        <translation>下一句(&amp;X)</translation>
    </message>
    <message>
        <source>&amp;Repeat the Sentence</source>
        <translation>重读本句(&amp;R)</translation>
    </message>
    <message>
        <source>Previous C&amp;hapter</source>
        <translation>上一章(&amp;H)</translation>
    </message>
    <message>
        <source>Next Ch&amp;apter</source>
        <translation>下一章(&amp;A)</translation>
    </message>
    <message>
        <source>Speak the &amp;Clipboard</source>
        <translation>朗读剪贴板(&amp;C)</translation>
    </message>
    <message>
        <source>&amp;Slower</source>
        <translation>减慢(&amp;S)</translation>
    </message>
    <message>
        <source>&amp;Faster</source>
        <translation>加快(&amp;F)</translation>
    </message>
    <message>
        <source>&amp;Normal Rate</source>
        <translation>正常语速(&amp;N)</translation>
    </message>
    <message>
        <source>&amp;Go to the Slider</source>
        <translation>转到语速滑块(&amp;G)</translation>
    </message>
    <message>
        <source>&amp;Pinyin</source>
        <translation>拼音(&amp;P)</translation>
    </message>
    <message>
        <source>Pause &amp;Marks</source>
        <translation>停顿标记(&amp;M)</translation>
    </message>
    <message>
        <source>Speech &amp;Editor</source>
        <translation>语音编辑器(&amp;E)</translation>
    </message>
    <message>
        <source>&amp;Chapters</source>
        <translation>章节(&amp;C)</translation>
    </message>
    <message>
        <source>&amp;Larger Text</source>
        <translation>放大文字(&amp;L)</translation>
    </message>
    <message>
        <source>&amp;Smaller Text</source>
        <translation>缩小文字(&amp;S)</translation>
    </message>
    <message>
        <source>Switch &amp;Tab</source>
        <translation>切换标签页(&amp;T)</translation>
    </message>
    <message>
        <source>&amp;About</source>
        <translation>关于(&amp;A)</translation>
    </message>
    <message>
        <source>&amp;Pause</source>
        <translation>暂停(&amp;P)</translation>
    </message>
    <message>
        <source>&amp;File</source>
        <translation>文件(&amp;F)</translation>
    </message>
    <message>
        <source>&amp;Edit</source>
        <translation>编辑(&amp;E)</translation>
    </message>
    <message>
        <source>&amp;Speech</source>
        <translation>朗读(&amp;S)</translation>
    </message>
    <message>
        <source>&amp;View</source>
        <translation>视图(&amp;V)</translation>
    </message>
    <message>
        <source>&amp;Help</source>
        <translation>帮助(&amp;H)</translation>
    </message>
</context>
<context>
    <name>Comparison</name>
    <message>
        <source>Length</source>
        <translation>时长</translation>
    </message>
    <message>
        <source>Loudness</source>
        <translation>音量</translation>
    </message>
</context>
<context>
    <name>ComparisonView</name>
    <message>
        <source>Type a word or a short sentence, listen to it, and then record yourself saying it.</source>
        <translation>输入一个词或一个短句，先听示范，再录下自己的发音。</translation>
    </message>
    <message>
        <source>Your pitch, length and loudness beside the target&apos;s</source>
        <translation>你的音高、时长和音量与示范的对比</translation>
    </message>
</context>
<context>
    <name>Dialogs</name>
    <message>
        <source>About</source>
        <translation>关于</translation>
    </message>
    <message>
        <source>Offline Mandarin text-to-speech that phrases anew at each rate.

The program is under the MIT licence. The voice and the models are under CC BY-SA 4.0, with credit to the hsk-sentences-audio project, Mozilla Common Voice and CC-CEDICT.</source>
        <translation>离线普通话语音合成，在每种语速下重新安排停顿。

程序采用 MIT 许可证。语音和模型采用 CC BY-SA 4.0 许可证，感谢 hsk-sentences-audio 项目、Mozilla Common Voice 和 CC-CEDICT。</translation>
    </message>
</context>
<context>
    <name>DictionaryDialog</name>
    <message>
        <source>Personal Dictionary</source>
        <translation>个人词典</translation>
    </message>
    <message>
        <source>Search</source>
        <translation>搜索</translation>
    </message>
    <message>
        <source>Search words or pinyin</source>
        <translation>搜索词语或拼音</translation>
    </message>
    <message>
        <source>Word</source>
        <translation>词语</translation>
    </message>
    <message>
        <source>Pinyin</source>
        <translation>拼音</translation>
    </message>
    <message>
        <source>&amp;Add</source>
        <translation>添加(&amp;A)</translation>
    </message>
    <message>
        <source>&amp;Hear</source>
        <translation>试听(&amp;H)</translation>
    </message>
    <message>
        <source>&amp;Remove</source>
        <translation>删除(&amp;R)</translation>
    </message>
    <message>
        <source>&amp;Undo Remove</source>
        <translation>撤销删除(&amp;U)</translation>
    </message>
    <message>
        <source>&amp;Try Again</source>
        <translation>重试(&amp;T)</translation>
    </message>
    <message>
        <source>&amp;Word:</source>
        <translation>词语(&amp;W)：</translation>
    </message>
    <message>
        <source>&amp;Pinyin:</source>
        <translation>拼音(&amp;P)：</translation>
    </message>
    <message>
        <source>Ch&amp;ange</source>
        <translation>修改(&amp;A)</translation>
    </message>
    <message>
        <source>That is not pinyin with tones: write it as “yin2 hang2” or “yín háng”</source>
        <translation>这不是带声调的拼音：请写成“yin2 hang2”或“yín háng”</translation>
    </message>
    <message>
        <source>No words yet. Add a name or a term above, and it will be read your way in every text.</source>
        <translation>还没有词语。在上方添加人名或术语，以后每篇文本都会照此朗读。</translation>
    </message>
    <message>
        <source>The file is left as it is until it has been repaired.</source>
        <translation>修复之前，该文件将保持原样。</translation>
    </message>
</context>
<context>
    <name>DraftFinder</name>
    <message>
        <source>Some unsaved text is damaged: look for it in “{}” with an editor.</source>
        <translation>有未保存的文本已损坏：请用文本编辑器在“{}”中查找。</translation>
    </message>
    <message>
        <source>A newer tts-app has left unsaved text: open that release to recover it.</source>
        <translation>较新版本的 tts-app 留有未保存的文本：请用该版本恢复。</translation>
    </message>
    <message>
        <source>Some unsaved text cannot be read ({0}): check “{1}”.</source>
        <translation>有未保存的文本无法读取（{0}）：请检查“{1}”。</translation>
    </message>
</context>
<context>
    <name>EncodingMenu</name>
    <message>
        <source>Reopen with E&amp;ncoding</source>
        <translation>以其他编码重新打开(&amp;N)</translation>
    </message>
    <message>
        <source>Encodings</source>
        <translation>编码</translation>
    </message>
    <message>
        <source>&amp;GB18030 (Simplified Chinese, GBK)</source>
        <translation>GB18030（简体中文、GBK）(&amp;G)</translation>
    </message>
    <message>
        <source>&amp;Big5 (Traditional Chinese)</source>
        <translation>Big5（繁体中文）(&amp;B)</translation>
    </message>
</context>
<context>
    <name>ExportDestination</name>
    <message>
        <source>File name</source>
        <translation>文件名</translation>
    </message>
    <message>
        <source>&amp;Browse…</source>
        <translation>浏览(&amp;B)…</translation>
    </message>
    <message>
        <source>Browse</source>
        <translation>浏览</translation>
    </message>
    <message>
        <source>Format</source>
        <translation>格式</translation>
    </message>
    <message>
        <source>Subtitles</source>
        <translation>字幕</translation>
    </message>
    <message>
        <source>None</source>
        <translation>无</translation>
    </message>
    <message>
        <source>Saved beside the sound, under the same name</source>
        <translation>与音频同名，保存在同一文件夹</translation>
    </message>
    <message>
        <source>speech</source>
        <translation>语音</translation>
    </message>
    <message>
        <source>{} retimed</source>
        <translation>{} 变速</translation>
    </message>
    <message>
        <source>File &amp;name:</source>
        <translation>文件名(&amp;N)：</translation>
    </message>
    <message>
        <source>&amp;Format:</source>
        <translation>格式(&amp;F)：</translation>
    </message>
    <message>
        <source>&amp;Subtitles:</source>
        <translation>字幕(&amp;S)：</translation>
    </message>
    <message>
        <source>Sound files ({})</source>
        <translation>音频文件 ({})</translation>
    </message>
    <message>
        <source>Export To</source>
        <translation>导出到</translation>
    </message>
    <message>
        <source>&amp;Choose</source>
        <translation>选择(&amp;C)</translation>
    </message>
</context>
<context>
    <name>ExportDialog</name>
    <message>
        <source>Export</source>
        <translation>导出</translation>
    </message>
    <message>
        <source>&amp;Export</source>
        <translation>导出(&amp;E)</translation>
    </message>
    <message>
        <source>&amp;Replace</source>
        <translation>替换(&amp;R)</translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation>取消</translation>
    </message>
    <message>
        <source>“{}” already exists. Replace it?</source>
        <translation>“{}”已存在。要替换吗？</translation>
    </message>
    <message>
        <source>{} files already exist. Replace them?</source>
        <translation>已有 {} 个同名文件。要替换吗？</translation>
    </message>
    <message>
        <source>“{}” is the document that you have open. To keep it, cancel and choose another name.</source>
        <translation>“{}”是当前打开的文档。如需保留，请取消并另选文件名。</translation>
    </message>
</context>
<context>
    <name>ExportStatus</name>
    <message>
        <source>Export progress</source>
        <translation>导出进度</translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation>取消</translation>
    </message>
    <message>
        <source>Cancel the export</source>
        <translation>取消导出</translation>
    </message>
    <message>
        <source>Saved {}</source>
        <translation>已保存 {}</translation>
    </message>
    <message>
        <source>Saved {0} files in {1}</source>
        <translation>已在 {1} 中保存 {0} 个文件</translation>
    </message>
    <message>
        <source>Export cancelled</source>
        <translation>已取消导出</translation>
    </message>
    <message>
        <source>Export failed</source>
        <translation>导出失败</translation>
    </message>
</context>
<context>
    <name>ExportTiming</name>
    <message>
        <source>Timing</source>
        <translation>节奏</translation>
    </message>
    <message>
        <source>At the slider’s rate</source>
        <translation>使用滑块的语速</translation>
    </message>
    <message>
        <source>Fit to a length</source>
        <translation>调整到指定时长</translation>
    </message>
    <message>
        <source>Repeat each sentence, for study</source>
        <translation>逐句重复，用于跟读</translation>
    </message>
    <message>
        <source>&amp;Timing:</source>
        <translation>节奏(&amp;T)：</translation>
    </message>
    <message>
        <source>&amp;Length:</source>
        <translation>时长(&amp;L)：</translation>
    </message>
    <message>
        <source>&amp;Rates:</source>
        <translation>语速(&amp;R)：</translation>
    </message>
    <message>
        <source>each sentence is said at these in turn</source>
        <translation>每句依次按这些语速朗读</translation>
    </message>
    <message>
        <source>&amp;Gap:</source>
        <translation>间隔(&amp;G)：</translation>
    </message>
    <message>
        <source>seconds of silence after each</source>
        <translation>每遍之后静音的秒数</translation>
    </message>
    <message>
        <source>F&amp;astest:</source>
        <translation>最快语速(&amp;A)：</translation>
    </message>
    <message>
        <source>syllables a second, to fit a short cue</source>
        <translation>音节/秒，用于时间较短的字幕</translation>
    </message>
    <message>
        <source>Dub: start each cue at its time</source>
        <translation>配音：按每条字幕的时间开始</translation>
    </message>
    <message>
        <source>measuring the text…</source>
        <translation>正在估算时长…</translation>
    </message>
    <message>
        <source>A file for each of the {} &amp;chapters</source>
        <translation>每章一个文件，共 {} 章(&amp;C)</translation>
    </message>
    <message>
        <source>A file for each chapter</source>
        <translation>每章一个文件</translation>
    </message>
    <message>
        <source>there is nothing to read</source>
        <translation>没有可朗读的内容</translation>
    </message>
    <message>
        <source>from {0} to {1}</source>
        <translation>{0} 到 {1}</translation>
    </message>
    <message>
        <source>A length to fit is for one file</source>
        <translation>指定时长只适用于单个文件</translation>
    </message>
</context>
<context>
    <name>FileDialogs</name>
    <message>
        <source>Open</source>
        <translation>打开</translation>
    </message>
    <message>
        <source>Documents</source>
        <translation>文档</translation>
    </message>
    <message>
        <source>All files</source>
        <translation>所有文件</translation>
    </message>
    <message>
        <source>“{}” already exists. Replace it?</source>
        <translation>“{}”已存在。要替换吗？</translation>
    </message>
    <message>
        <source>Open Recording</source>
        <translation>打开录音</translation>
    </message>
    <message>
        <source>Sound files</source>
        <translation>音频文件</translation>
    </message>
    <message>
        <source>Save As</source>
        <translation>另存为</translation>
    </message>
    <message>
        <source>Text with its edits</source>
        <translation>文本及语音调整</translation>
    </message>
    <message>
        <source>“{}” has changed since it was opened here. Replace it?</source>
        <translation>“{}”在打开之后已被修改。要替换吗？</translation>
    </message>
    <message>
        <source>Unsaved Changes</source>
        <translation>未保存的更改</translation>
    </message>
    <message>
        <source>“{}” has changes that are not saved. Save them?</source>
        <translation>“{}”有未保存的更改。要保存吗？</translation>
    </message>
    <message>
        <source>&amp;Save</source>
        <translation>保存(&amp;S)</translation>
    </message>
    <message>
        <source>&amp;Discard</source>
        <translation>不保存(&amp;D)</translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation>取消</translation>
    </message>
    <message>
        <source>&amp;Replace</source>
        <translation>替换(&amp;R)</translation>
    </message>
    <message>
        <source>Replace File</source>
        <translation>替换文件</translation>
    </message>
</context>
<context>
    <name>FileDrops</name>
    <message>
        <source>Only one file can be open at a time, so the first was taken.</source>
        <translation>一次只能打开一个文件，已打开第一个。</translation>
    </message>
</context>
<context>
    <name>Files</name>
    <message>
        <source>Recover &amp;Unsaved Text</source>
        <translation>恢复未保存的文本(&amp;U)</translation>
    </message>
    <message>
        <source>Untitled</source>
        <translation>未命名</translation>
    </message>
    <message>
        <source>The voice “{}” is not there, so the default voice reads: choose another in Preferences.</source>
        <translation>找不到语音“{}”，已改用默认语音：请在“偏好设置”中另选一个。</translation>
    </message>
    <message>
        <source>Another window has recovered that text.</source>
        <translation>另一个窗口已恢复该文本。</translation>
    </message>
    <message>
        <source>There is unsaved text from before: choose Recover Unsaved Text in the File menu.</source>
        <translation>有以前未保存的文本：请在“文件”菜单中选择“恢复未保存的文本”。</translation>
    </message>
</context>
<context>
    <name>Legend</name>
    <message>
        <source>target</source>
        <translation>示范</translation>
    </message>
    <message>
        <source>you</source>
        <translation>你</translation>
    </message>
</context>
<context>
    <name>Notice</name>
    <message>
        <source>Dismiss</source>
        <translation>关闭</translation>
    </message>
    <message>
        <source>.</source>
        <translation>。</translation>
    </message>
</context>
<context>
    <name>Notices</name>
    <message>
        <source>No Chinese font is installed, so the text shows as boxes: install one (fonts-wqy-microhei on Debian and Ubuntu). Speech is not affected.</source>
        <translation>未安装中文字体，文字会显示为方框：请安装一种（Debian 和 Ubuntu 上为 fonts-wqy-microhei）。朗读不受影响。</translation>
    </message>
    <message>
        <source>{} and {} more</source>
        <translation>{}，另有 {} 个</translation>
    </message>
    <message>
        <source>These characters cannot be read, and were left out: {}</source>
        <translation>以下字符无法朗读，已跳过：{}</translation>
    </message>
</context>
<context>
    <name>PlanCommands</name>
    <message>
        <source>&amp;Hear the phrase</source>
        <translation>试听短语(&amp;H)</translation>
    </message>
    <message>
        <source>H&amp;igher</source>
        <translation>升高(&amp;I)</translation>
    </message>
    <message>
        <source>&amp;Lower</source>
        <translation>降低(&amp;L)</translation>
    </message>
    <message>
        <source>L&amp;onger</source>
        <translation>延长(&amp;O)</translation>
    </message>
    <message>
        <source>&amp;Shorter</source>
        <translation>缩短(&amp;S)</translation>
    </message>
    <message>
        <source>E&amp;mphasise the word</source>
        <translation>强调这个词(&amp;M)</translation>
    </message>
    <message>
        <source>Lon&amp;ger pause</source>
        <translation>延长停顿(&amp;G)</translation>
    </message>
    <message>
        <source>Shor&amp;ter pause</source>
        <translation>缩短停顿(&amp;T)</translation>
    </message>
    <message>
        <source>&amp;Reset the syllable</source>
        <translation>重置音节(&amp;R)</translation>
    </message>
    <message>
        <source>Reset the s&amp;entence</source>
        <translation>重置整句(&amp;E)</translation>
    </message>
    <message>
        <source>Pre&amp;vious sentence</source>
        <translation>上一句(&amp;V)</translation>
    </message>
    <message>
        <source>&amp;Next sentence</source>
        <translation>下一句(&amp;N)</translation>
    </message>
    <message>
        <source>Hear</source>
        <translation>试听</translation>
    </message>
    <message>
        <source>Reset</source>
        <translation>重置</translation>
    </message>
    <message>
        <source>Reset sentence</source>
        <translation>重置整句</translation>
    </message>
    <message>
        <source>Remove the &amp;pause</source>
        <translation>删除停顿(&amp;P)</translation>
    </message>
    <message>
        <source>Add a &amp;pause</source>
        <translation>添加停顿(&amp;P)</translation>
    </message>
    <message>
        <source>Remove pause</source>
        <translation>删除停顿</translation>
    </message>
    <message>
        <source>Add pause</source>
        <translation>添加停顿</translation>
    </message>
</context>
<context>
    <name>PlanPanel</name>
    <message>
        <source>The pitch and timing of each sentence appear here, for you to adjust.</source>
        <translation>这里显示每个句子的音高和时长，可以直接调整。</translation>
    </message>
</context>
<context>
    <name>PlanReadout</name>
    <message>
        <source>{:.0f} Hz</source>
        <translation>{:.0f} Hz</translation>
    </message>
    <message>
        <source>{} ({:+g} semitones)</source>
        <translation>{}（{:+g} 半音）</translation>
    </message>
    <message>
        <source>{:.0f} ms</source>
        <translation>{:.0f} 毫秒</translation>
    </message>
    <message>
        <source>{} (×{:g})</source>
        <translation>{}（×{:g}）</translation>
    </message>
    <message>
        <source>{:.0f} dB</source>
        <translation>{:.0f} dB</translation>
    </message>
    <message>
        <source>emphasised</source>
        <translation>已强调</translation>
    </message>
    <message>
        <source>pause removed</source>
        <translation>已删除停顿</translation>
    </message>
    <message>
        <source>pause {:.0f} ms (edited)</source>
        <translation>停顿 {:.0f} 毫秒（已调整）</translation>
    </message>
    <message>
        <source>pause {:.0f} ms</source>
        <translation>停顿 {:.0f} 毫秒</translation>
    </message>
    <message>
        <source>runs into the next</source>
        <translation>与下一音节紧密相连</translation>
    </message>
    <message>
        <source>joined to the next</source>
        <translation>与下一音节相连</translation>
    </message>
    <message>
        <source>ends a word, and the pitch resets</source>
        <translation>词末，音高重置</translation>
    </message>
    <message>
        <source>ends a word, with a pause</source>
        <translation>词末，有停顿</translation>
    </message>
    <message>
        <source>ends a word, drawn out</source>
        <translation>词末，拖长</translation>
    </message>
    <message>
        <source>ends a phrase</source>
        <translation>短语末</translation>
    </message>
    <message>
        <source>ends a sentence</source>
        <translation>句末</translation>
    </message>
</context>
<context>
    <name>PlanView</name>
    <message>
        <source>{} Hz</source>
        <translation>{} Hz</translation>
    </message>
    <message>
        <source>dB</source>
        <translation>dB</translation>
    </message>
    <message>
        <source>{:g} s</source>
        <translation>{:g} 秒</translation>
    </message>
    <message>
        <source>{:.0f} ms</source>
        <translation>{:.0f} 毫秒</translation>
    </message>
    <message>
        <source>Pitch and timing of the sentence</source>
        <translation>句子的音高和时长</translation>
    </message>
    <message>
        <source>Time</source>
        <translation>时间</translation>
    </message>
</context>
<context>
    <name>PracticeCommands</name>
    <message>
        <source>&amp;Open Recording…</source>
        <translation>打开录音(&amp;O)…</translation>
    </message>
    <message>
        <source>&amp;Save My Recording…</source>
        <translation>保存我的录音(&amp;S)…</translation>
    </message>
    <message>
        <source>Save My Voice, &amp;Corrected…</source>
        <translation>保存纠正后的录音(&amp;C)…</translation>
    </message>
    <message>
        <source>&amp;Listen</source>
        <translation>听示范(&amp;L)</translation>
    </message>
    <message>
        <source>&amp;Record</source>
        <translation>录音(&amp;R)</translation>
    </message>
    <message>
        <source>&amp;My Recording</source>
        <translation>我的录音(&amp;M)</translation>
    </message>
    <message>
        <source>My Voice, &amp;Corrected</source>
        <translation>纠正后的录音(&amp;C)</translation>
    </message>
    <message>
        <source>S&amp;top</source>
        <translation>停止(&amp;T)</translation>
    </message>
    <message>
        <source>&amp;Slow</source>
        <translation>慢速(&amp;S)</translation>
    </message>
    <message>
        <source>V&amp;ary</source>
        <translation>变化(&amp;A)</translation>
    </message>
    <message>
        <source>Look &amp;for a Microphone</source>
        <translation>查找麦克风(&amp;F)</translation>
    </message>
    <message>
        <source>&amp;Done</source>
        <translation>完成(&amp;D)</translation>
    </message>
    <message>
        <source>&amp;File</source>
        <translation>文件(&amp;F)</translation>
    </message>
    <message>
        <source>&amp;Edit</source>
        <translation>编辑(&amp;E)</translation>
    </message>
    <message>
        <source>&amp;Practice</source>
        <translation>练习(&amp;P)</translation>
    </message>
    <message>
        <source>&amp;View</source>
        <translation>视图(&amp;V)</translation>
    </message>
    <message>
        <source>&amp;Help</source>
        <translation>帮助(&amp;H)</translation>
    </message>
</context>
<context>
    <name>PracticeControls</name>
    <message>
        <source>Save</source>
        <translation>保存</translation>
    </message>
    <message>
        <source>A word or a short sentence</source>
        <translation>一个词或一个短句</translation>
    </message>
    <message>
        <source>Words to practise</source>
        <translation>要练习的词句</translation>
    </message>
    <message>
        <source>The target is said more slowly</source>
        <translation>示范读得更慢</translation>
    </message>
    <message>
        <source>The target is said a little differently each time</source>
        <translation>每次示范都略有不同</translation>
    </message>
    <message>
        <source>Microphone level</source>
        <translation>麦克风音量</translation>
    </message>
    <message>
        <source>Recordings stay in memory, and are kept only if you save them.</source>
        <translation>录音只存在于内存中，保存后才会留下。</translation>
    </message>
</context>
<context>
    <name>PracticeTab</name>
    <message>
        <source>A recording needs its words: type them first, and then open it</source>
        <translation>录音需要对应的文本：请先输入词句，再打开录音</translation>
    </message>
    <message>
        <source>recording</source>
        <translation>录音</translation>
    </message>
    <message>
        <source>corrected</source>
        <translation>纠正后</translation>
    </message>
    <message>
        <source>Sound files</source>
        <translation>音频文件</translation>
    </message>
    <message>
        <source>Saved as {}</source>
        <translation>已保存为 {}</translation>
    </message>
    <message>
        <source>Speak now. It stops when you do.</source>
        <translation>请开始说，说完会自动停止。</translation>
    </message>
    <message>
        <source>Listening to your recording…</source>
        <translation>正在分析你的录音…</translation>
    </message>
</context>
<context>
    <name>PreferencesDialog</name>
    <message>
        <source>Preferences</source>
        <translation>偏好设置</translation>
    </message>
    <message>
        <source>Speech</source>
        <translation>朗读</translation>
    </message>
    <message>
        <source>&amp;Folder…</source>
        <translation>文件夹(&amp;F)…</translation>
    </message>
    <message>
        <source>Choose a voice&apos;s folder</source>
        <translation>选择语音所在的文件夹</translation>
    </message>
    <message>
        <source>&amp;Voice:</source>
        <translation>语音(&amp;V)：</translation>
    </message>
    <message>
        <source>Voice</source>
        <translation>语音</translation>
    </message>
    <message>
        <source>Choose a folder that holds voice.json.</source>
        <translation>请选择含有 voice.json 的文件夹。</translation>
    </message>
    <message>
        <source> semitones</source>
        <translation> 半音</translation>
    </message>
    <message>
        <source>&amp;Pitch:</source>
        <translation>音高(&amp;P)：</translation>
    </message>
    <message>
        <source>Pitch</source>
        <translation>音高</translation>
    </message>
    <message>
        <source>Sound</source>
        <translation>声音</translation>
    </message>
    <message>
        <source>Vol&amp;ume:</source>
        <translation>音量(&amp;U)：</translation>
    </message>
    <message>
        <source>Volume</source>
        <translation>音量</translation>
    </message>
    <message>
        <source>&amp;Output device:</source>
        <translation>输出设备(&amp;O)：</translation>
    </message>
    <message>
        <source>Output device</source>
        <translation>输出设备</translation>
    </message>
    <message>
        <source>Appearance</source>
        <translation>外观</translation>
    </message>
    <message>
        <source> points</source>
        <translation> 磅</translation>
    </message>
    <message>
        <source>Text &amp;size:</source>
        <translation>文字大小(&amp;S)：</translation>
    </message>
    <message>
        <source>Text size</source>
        <translation>文字大小</translation>
    </message>
    <message>
        <source>Same as the system</source>
        <translation>跟随系统</translation>
    </message>
    <message>
        <source>Light</source>
        <translation>浅色</translation>
    </message>
    <message>
        <source>Dark</source>
        <translation>深色</translation>
    </message>
    <message>
        <source>&amp;Theme:</source>
        <translation>主题(&amp;T)：</translation>
    </message>
    <message>
        <source>Theme</source>
        <translation>主题</translation>
    </message>
    <message>
        <source>&amp;Language:</source>
        <translation>语言(&amp;L)：</translation>
    </message>
    <message>
        <source>Language</source>
        <translation>语言</translation>
    </message>
    <message>
        <source>The language changes when tts-app next starts.</source>
        <translation>语言将在下次启动 tts-app 时生效。</translation>
    </message>
    <message>
        <source>Choose a Voice&apos;s Folder</source>
        <translation>选择语音文件夹</translation>
    </message>
    <message>
        <source>{name} (derived from {base})</source>
        <translation>{name}（由 {base} 派生）</translation>
    </message>
    <message>
        <source>System default</source>
        <translation>系统默认</translation>
    </message>
    <message>
        <source>{} (not connected)</source>
        <translation>{}（未连接）</translation>
    </message>
</context>
<context>
    <name>RateSlider</name>
    <message>
        <source>Speaking rate</source>
        <translation>语速</translation>
    </message>
    <message>
        <source>Slow</source>
        <translation>慢</translation>
    </message>
    <message>
        <source>Normal</source>
        <translation>正常</translation>
    </message>
    <message>
        <source>As recorded</source>
        <translation>原速</translation>
    </message>
    <message>
        <source>Fast</source>
        <translation>快</translation>
    </message>
    <message>
        <source>{:.1f} syllables a second</source>
        <translation>每秒 {:.1f} 个音节</translation>
    </message>
    <message>
        <source>{:.1f} s</source>
        <translation>{:.1f} 秒</translation>
    </message>
    <message>
        <source>{} min {} s</source>
        <translation>{} 分 {} 秒</translation>
    </message>
    <message>
        <source>about {0} h {1} min</source>
        <translation>约 {0} 小时 {1} 分钟</translation>
    </message>
    <message>
        <source>about {1} min</source>
        <translation>约 {1} 分钟</translation>
    </message>
    <message>
        <source>Speaking &amp;rate</source>
        <translation>语速(&amp;R)</translation>
    </message>
</context>
<context>
    <name>ReadingMenu</name>
    <message>
        <source>Readings</source>
        <translation>读音</translation>
    </message>
    <message>
        <source>Always read “{}” as:</source>
        <translation>“{}”始终读作：</translation>
    </message>
    <message>
        <source>In this book, read “{}” as:</source>
        <translation>“{}”在本书中读作：</translation>
    </message>
    <message>
        <source>Read “{}” here as:</source>
        <translation>此处的“{}”读作：</translation>
    </message>
</context>
<context>
    <name>ReadingPrompt</name>
    <message>
        <source>Other Reading</source>
        <translation>其他读音</translation>
    </message>
    <message>
        <source>Pinyin with tones, such as “yin2 hang2” or “yín háng”.</source>
        <translation>带声调的拼音，如“yin2 hang2”或“yín háng”。</translation>
    </message>
</context>
<context>
    <name>RecentMenu</name>
    <message>
        <source>Open &amp;Recent</source>
        <translation>最近打开(&amp;R)</translation>
    </message>
    <message>
        <source>Recent files</source>
        <translation>最近的文件</translation>
    </message>
    <message>
        <source>&amp;Clear List</source>
        <translation>清空列表(&amp;C)</translation>
    </message>
</context>
<context>
    <name>RecordingBar</name>
    <message>
        <source>Analysis progress</source>
        <translation>分析进度</translation>
    </message>
    <message>
        <source>Analysing {}</source>
        <translation>正在分析 {}</translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation>取消</translation>
    </message>
    <message>
        <source>Cancel the analysis</source>
        <translation>取消分析</translation>
    </message>
    <message>
        <source>spoken at {:.1f} syllables a second</source>
        <translation>原速每秒 {:.1f} 个音节</translation>
    </message>
    <message>
        <source>Recording: {}</source>
        <translation>录音：{}</translation>
    </message>
    <message>
        <source>Close</source>
        <translation>关闭</translation>
    </message>
    <message>
        <source>Close the recording, and go back to the voice</source>
        <translation>关闭录音，改用合成语音</translation>
    </message>
</context>
<context>
    <name>RecordingOpener</name>
    <message>
        <source>A recording needs its words: type or open them first, and then open the recording</source>
        <translation>录音需要对应的文本：请先输入或打开文本，再打开录音</translation>
    </message>
    <message>
        <source>The text has changed, so “{}” was not opened: open it again</source>
        <translation>文本已更改，因此未打开“{}”：请重新打开</translation>
    </message>
    <message>
        <source>The text has changed, so “{}” is closed and the voice reads</source>
        <translation>文本已更改，因此已关闭“{}”，改用合成语音朗读</translation>
    </message>
</context>
<context>
    <name>Results</name>
    <message>
        <source>Verdicts</source>
        <translation>评判结果</translation>
    </message>
</context>
<context>
    <name>ReviewDialog</name>
    <message>
        <source>Review Readings</source>
        <translation>检查读音</translation>
    </message>
    <message>
        <source>Words</source>
        <translation>词语列表</translation>
    </message>
    <message>
        <source>Word</source>
        <translation>词语</translation>
    </message>
    <message>
        <source>Pinyin</source>
        <translation>拼音</translation>
    </message>
    <message>
        <source>Count</source>
        <translation>次数</translation>
    </message>
    <message>
        <source>Why</source>
        <translation>原因</translation>
    </message>
    <message>
        <source>&amp;Hear</source>
        <translation>试听(&amp;H)</translation>
    </message>
    <message>
        <source>Keep for This &amp;Book</source>
        <translation>用于本书(&amp;B)</translation>
    </message>
    <message>
        <source>Add to &amp;Dictionary</source>
        <translation>加入词典(&amp;D)</translation>
    </message>
    <message>
        <source>&amp;Find in Text</source>
        <translation>在文中查找(&amp;F)</translation>
    </message>
    <message>
        <source>&amp;Remove from This Book</source>
        <translation>从本书移除(&amp;R)</translation>
    </message>
    <message>
        <source>Review &amp;Again</source>
        <translation>重新检查(&amp;A)</translation>
    </message>
    <message>
        <source>&amp;Pinyin:</source>
        <translation>拼音(&amp;P)：</translation>
    </message>
    <message>
        <source>Reading the text… {:.0%}</source>
        <translation>正在检查文本… {:.0%}</translation>
    </message>
    <message>
        <source>These words are the most likely to be misread.</source>
        <translation>这些词语最有可能读错。</translation>
    </message>
    <message>
        <source>No word is in doubt.</source>
        <translation>没有读音存疑的词语。</translation>
    </message>
    <message>
        <source>In the dictionary</source>
        <translation>已加入词典</translation>
    </message>
    <message>
        <source>Kept for this book</source>
        <translation>本书的读音</translation>
    </message>
</context>
<context>
    <name>Settings</name>
    <message>
        <source>The settings are from a newer tts-app, so changes are not kept: upgrade tts-app.</source>
        <translation>设置来自较新版本的 tts-app，更改不会保留：请升级 tts-app。</translation>
    </message>
    <message>
        <source>The settings were damaged, and have been reset. The old ones are in “{}”.</source>
        <translation>设置已损坏，现已重置。原来的设置在“{}”中。</translation>
    </message>
</context>
<context>
    <name>Tabs</name>
    <message>
        <source>Tabs</source>
        <translation>标签页</translation>
    </message>
    <message>
        <source>Reader</source>
        <translation>朗读</translation>
    </message>
    <message>
        <source>Practice</source>
        <translation>练习</translation>
    </message>
</context>
<context>
    <name>TextBox</name>
    <message>
        <source>Text to speak</source>
        <translation>要朗读的文本</translation>
    </message>
    <message>
        <source>Type or paste Chinese text here.</source>
        <translation>在此输入或粘贴中文文本。</translation>
    </message>
</context>
<context>
    <name>TextEditor</name>
    <message>
        <source>Cu&amp;t</source>
        <translation>剪切(&amp;T)</translation>
    </message>
    <message>
        <source>&amp;Copy</source>
        <translation>复制(&amp;C)</translation>
    </message>
    <message>
        <source>&amp;Paste</source>
        <translation>粘贴(&amp;P)</translation>
    </message>
    <message>
        <source>Select &amp;All</source>
        <translation>全选(&amp;A)</translation>
    </message>
</context>
<context>
    <name>VerdictText</name>
    <message>
        <source>Every tone is right</source>
        <translation>声调全部正确</translation>
    </message>
    <message>
        <source>{} right</source>
        <translation>{} 个正确</translation>
    </message>
    <message>
        <source>{} wrong</source>
        <translation>{} 个有误</translation>
    </message>
    <message>
        <source>{} not sure</source>
        <translation>{} 个不确定</translation>
    </message>
    <message>
        <source>right</source>
        <translation>正确</translation>
    </message>
    <message>
        <source>wrong</source>
        <translation>有误</translation>
    </message>
    <message>
        <source>not sure</source>
        <translation>不确定</translation>
    </message>
    <message>
        <source>sounded like {}</source>
        <translation>听起来像{}</translation>
    </message>
    <message>
        <source>{0}, {1}: {2}</source>
        <translation>{0}，{1}：{2}</translation>
    </message>
    <message>
        <source>; </source>
        <translation>；</translation>
    </message>
    <message>
        <source>tone 1 stays high and level</source>
        <translation>第一声要又高又平</translation>
    </message>
    <message>
        <source>tone 2 rises from the middle of your range</source>
        <translation>第二声要从中音往上升</translation>
    </message>
    <message>
        <source>tone 2 rises sooner, with no deep dip</source>
        <translation>第二声要早些上升，不要先降得太低</translation>
    </message>
    <message>
        <source>tone 3 dips lower</source>
        <translation>第三声要降得更低</translation>
    </message>
    <message>
        <source>tone 3 goes to the bottom of your range</source>
        <translation>第三声要降到你的最低音</translation>
    </message>
    <message>
        <source>tone 4 falls from high to low</source>
        <translation>第四声要从高降到低</translation>
    </message>
    <message>
        <source>tone 4 starts higher</source>
        <translation>第四声的起点要更高</translation>
    </message>
    <message>
        <source>the neutral tone is short and light</source>
        <translation>轻声要又短又轻</translation>
    </message>
    <message>
        <source>before another third tone, tone 3 rises like tone 2</source>
        <translation>两个第三声相连时，前一个要像第二声那样上升</translation>
    </message>
    <message>
        <source>一 and 不 change their tone with the syllable after them</source>
        <translation>“一”和“不”要随后面的音节变调</translation>
    </message>
    <message>
        <source>target: {}</source>
        <translation>示范：{}</translation>
    </message>
    <message>
        <source>you: {}</source>
        <translation>你：{}</translation>
    </message>
    <message>
        <source>{0:.0f} ms, {1:.0f} dB</source>
        <translation>{0:.0f} 毫秒，{1:.0f} dB</translation>
    </message>
    <message>
        <source>tone 1</source>
        <translation>第一声</translation>
    </message>
    <message>
        <source>tone 2</source>
        <translation>第二声</translation>
    </message>
    <message>
        <source>tone 3</source>
        <translation>第三声</translation>
    </message>
    <message>
        <source>tone 4</source>
        <translation>第四声</translation>
    </message>
    <message>
        <source>the neutral tone</source>
        <translation>轻声</translation>
    </message>
</context>
<context>
    <name>Window</name>
    <message>
        <source>Mandarin Text to Speech</source>
        <translation>普通话语音合成</translation>
    </message>
</context>
<context>
    <name>_EntryModel</name>
    <message>
        <source>Word</source>
        <translation>词语</translation>
    </message>
    <message>
        <source>Pinyin</source>
        <translation>拼音</translation>
    </message>
</context>
<context>
    <name>_EntryTable</name>
    <message>
        <source>Loading…</source>
        <translation>正在加载…</translation>
    </message>
    <message>
        <source>Entries</source>
        <translation>词条</translation>
    </message>
    <message>
        <source>No entry matches.</source>
        <translation>没有匹配的词条。</translation>
    </message>
</context>
<context>
    <name>_PlanFrame</name>
    <message>
        <source>Drag a curve or an edge · Double-click an edge for a pause · Right-click for more</source>
        <translation>拖动曲线或边界 · 双击边界增删停顿 · 右键查看更多</translation>
    </message>
    <message>
        <source>← → choose · ↑ ↓ pitch · + − length · B emphasis · P pause · [ ] its length · Space hear</source>
        <translation>← → 选择 · ↑ ↓ 音高 · + − 时长 · B 强调 · P 停顿 · [ ] 停顿长短 · 空格 试听</translation>
    </message>
    <message>
        <source>A recording cannot be edited · ← → choose · Space hear</source>
        <translation>录音不能编辑 · ← → 选择 · 空格 试听</translation>
    </message>
    <message>
        <source>Speech editor</source>
        <translation>语音编辑器</translation>
    </message>
</context>
<context>
    <name>_ReadingSection</name>
    <message>
        <source>Looking up readings…</source>
        <translation>正在查找读音…</translation>
    </message>
    <message>
        <source>&amp;Other Reading…</source>
        <translation>其他读音(&amp;O)…</translation>
    </message>
    <message>
        <source>Auto&amp;matic Reading</source>
        <translation>自动选择读音(&amp;M)</translation>
    </message>
    <message>
        <source>In This &amp;Book, Read {} As</source>
        <translation>“{}”在本书中读作(&amp;B)</translation>
    </message>
    <message>
        <source>Al&amp;ways Read {} As</source>
        <translation>“{}”始终读作(&amp;W)</translation>
    </message>
</context>
</TS>
