import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.atn.ATN;
import org.antlr.v4.runtime.atn.ATNDeserializer;

/**
 * Builds the tree of one file with ANTLR's runtime, from the automata that its tool has written. No code of the grammar
 * runs. The arguments are the lexer's `.interp` file, the parser's, the start rule and the input.
 */
final class AntlrRun {
    private AntlrRun() {}

    public static void main(String[] arguments) throws IOException {
        List<String> words = Files.readAllLines(Path.of(arguments[0]));
        List<String> phrases = Files.readAllLines(Path.of(arguments[1]));
        Vocabulary names = VocabularyImpl.EMPTY_VOCABULARY;
        var lexer = new LexerInterpreter(
                "", names, rules(words), List.of(), List.of(), automaton(words), CharStreams.fromFileName(arguments[3]));
        var parser = new ParserInterpreter("", names, rules(phrases), automaton(phrases), new CommonTokenStream(lexer));
        parser.parse(rules(phrases).indexOf(arguments[2]));
        System.exit(Math.min(parser.getNumberOfSyntaxErrors(), 1));
    }

    private static List<String> rules(List<String> lines) {
        List<String> rest = lines.subList(lines.indexOf("rule names:") + 1, lines.size());
        return rest.subList(0, rest.indexOf(""));
    }

    private static ATN automaton(List<String> lines) {
        String numbers = lines.get(lines.indexOf("atn:") + 1);
        String[] each = numbers.substring(1, numbers.length() - 1).split(", ");
        return new ATNDeserializer().deserialize(Arrays.stream(each).mapToInt(Integer::parseInt).toArray());
    }
}
